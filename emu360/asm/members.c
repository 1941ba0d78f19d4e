// Finds macros and COPY members. The folders are listed once and names are matched against the
// listing, so letter case does not matter and no name in a program can become a path.
#include "emu360/asm/source.h"
#include "emu360/asm/syntax.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <assert.h>
#include <ctype.h>
#include <dirent.h>
#include <stdlib.h>
#include <sys/stat.h>

enum {
    CARD_BYTES = 80
};

// In order of preference, for a macro and for COPY; 0 means never.
static const struct {
    const char *ending;
    uint8_t rank[2];
} endings[] = {
    {".MAC", {1, 4}}, {"", {2, 3}}, {".CPY", {0, 1}}, {".COPY", {0, 2}}, {".ASM", {0, 5}},
};

typedef struct candidate {
    struct candidate *next;
    const char *file_name;
    size_t folder;
    const uint8_t *rank;
    source_file file; // Once it has been read.
    bool is_no_macro;
} candidate;

typedef struct {
    candidate *candidates;
    source_file given; // By the caller's read_member.
    bool was_asked_for;
} member;

// A data set copied in binary: whole cards, no line ends, and mostly EBCDIC blanks.
static bool is_ebcdic(byte_span saved) {
    size_t blanks = 0;
    if (!saved.length || saved.length % CARD_BYTES || memchr(saved.data, '\n', saved.length))
        return false;
    for (size_t at = 0; at < saved.length; at++)
        blanks += saved.data[at] == EBCDIC_BLANK;
    return blanks > saved.length / 8;
}

static bool has_no_nul(const buffer *text, failure *why) {
    size_t line = 1;
    if (!memchr(text->data, 0, text->length))
        return true;
    for (size_t at = 0; text->data[at]; at++)
        line += text->data[at] == '\n';
    return fail(why, "line %zu has a NUL byte, so this is not a text file", line);
}

bool asm_source_decode(assembler *self, byte_span saved, source_file *file, failure *why) {
    if (saved.length > LIMIT_FILE_BYTES)
        return fail(why, "the file is larger than the limit of %d MiB", LIMIT_FILE_BYTES >> 20);
    buffer text = {0};
    buffer_reserve(&text, saved.length + 1);
    if (is_ebcdic(saved)) {
        for (size_t at = 0; at < saved.length; at += CARD_BYTES) {
            utf8_from_ebcdic(&text, (byte_span){saved.data + at, CARD_BYTES});
            buffer_append_byte(&text, '\n');
        }
    } else {
        buffer_append(&text, saved.data, saved.length);
    }
    bool is_text = text_normalize(&text, why) && has_no_nul(&text, why);
    if (is_text) {
        if (text.length && text.data[text.length - 1] != '\n')
            buffer_append_byte(&text, '\n');
        file->text = asm_arena_text(&self->memory, (slice){(char *)text.data, text.length});
    }
    buffer_free(&text);
    return is_text;
}

static void note_file(assembler *self, size_t folder, const char *file_name) {
    slice stem = name_at(file_name), ending = slice_of(file_name + stem.length);
    for (size_t at = 0; stem.length && at < COUNT_OF(endings); at++) {
        if (!asm_is_word(ending, endings[at].ending))
            continue;
        member *owner =
            asm_names_find(&self->names, (name_key){SPACE_MEMBER, 0, stem}, sizeof *owner);
        assert(owner);
        candidate *added = asm_arena_take(&self->memory, sizeof *added);
        *added = (candidate){.next = owner->candidates,
                             .file_name = asm_arena_text(&self->memory, slice_of(file_name)),
                             .folder = folder,
                             .rank = endings[at].rank};
        owner->candidates = added;
    }
}

static void read_folders(assembler *self) {
    self->has_read_folders = true;
    for (size_t at = 0; at < self->options->macro_folder_count; at++) {
        DIR *folder = opendir(self->options->macro_folders[at]);
        if (!folder)
            continue;
        for (const struct dirent *entry; (entry = readdir(folder));)
            if (entry->d_type != DT_DIR)
                note_file(self, at, entry->d_name);
        closedir(folder);
    }
}

static bool is_better(const candidate *one, const candidate *other, member_use use) {
    if (one->folder != other->folder)
        return one->folder < other->folder;
    if (one->rank[use] != other->rank[use])
        return one->rank[use] < other->rank[use];
    return strcmp(one->file_name, other->file_name) < 0;
}

static bool load(assembler *self, candidate *chosen, failure *why) {
    char *path =
        format_text("%s/%s", self->options->macro_folders[chosen->folder], chosen->file_name);
    chosen->file.name = asm_arena_text(&self->memory, slice_of(path));
    chosen->file.is_supplied = chosen->folder + 1 == self->options->macro_folder_count;
    free(path);
    struct stat status;
    if (stat(chosen->file.name, &status) == 0 && !S_ISREG(status.st_mode))
        return fail(why, "%s is not an ordinary file", chosen->file.name);
    buffer saved = {0};
    failure cause;
    bool is_loaded = file_read(chosen->file.name, LIMIT_FILE_BYTES, &saved, why) &&
                     (asm_source_decode(self, buffer_span(&saved), &chosen->file, &cause) ||
                      fail(why, "%s: %s", chosen->file.name, cause.text));
    buffer_free(&saved);
    return is_loaded;
}

static candidate *best_candidate(const member *found, member_use use) {
    candidate *best = NULL;
    for (candidate *each = found ? found->candidates : NULL; each; each = each->next)
        if (each->rank[use] && !(use == MEMBER_MACRO && each->is_no_macro) &&
            (!best || is_better(each, best, use)))
            best = each;
    return best;
}

static const source_file *given_member(assembler *self, slice name, failure *why) {
    member *found = asm_names_find(&self->names, (name_key){SPACE_MEMBER, 0, name}, sizeof *found);
    assert(found);
    if (!found->was_asked_for) {
        char *upper = asm_arena_text(&self->memory, name);
        for (char *at = upper; *at; at++)
            *at = (char)toupper((unsigned char)*at);
        buffer saved = {0};
        found->given.name = upper;
        if (self->options->read_member(self->options->context, upper, &saved, why))
            asm_source_decode(self, buffer_span(&saved), &found->given, why);
        found->was_asked_for = !why->text[0];
        buffer_free(&saved);
    }
    return found->given.text ? &found->given : NULL;
}

const source_file *asm_member(assembler *self, slice name, member_use use, failure *why) {
    if (!self->has_read_folders)
        read_folders(self);
    why->text[0] = '\0';
    const source_file *given = self->options->read_member ? given_member(self, name, why) : NULL;
    if (given || why->text[0])
        return given;
    const member *found = asm_names_find(&self->names, (name_key){SPACE_MEMBER, 0, name}, 0);
    for (candidate *best; (best = best_candidate(found, use));) {
        bool is_loaded = best->file.text || load(self, best, why);
        // A file beside the source with a bare name such as "get" may be a script or data.
        best->is_no_macro = use == MEMBER_MACRO && !strchr(best->file_name, '.') &&
                            !(is_loaded && strcasestr(best->file.text, "MEND"));
        if (!best->is_no_macro)
            return is_loaded ? &best->file : NULL;
        why->text[0] = '\0';
    }
    return NULL;
}

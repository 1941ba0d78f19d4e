#include "monitor/datasets/dd.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

uint32_t format_data_bytes(record_format format) {
    switch (format_kind(format)) {
    case RECFM_FIXED:
        return format.record_bytes;
    case RECFM_VARIABLE:
        return format.record_bytes - (uint32_t)DESCRIPTOR_BYTES;
    default:
        return format.block_bytes;
    }
}

record_format format_merge(record_format format, record_format other) {
    return (record_format){
        .flags = format.flags ? format.flags : other.flags,
        .record_bytes = format.record_bytes ? format.record_bytes : other.record_bytes,
        .block_bytes = format.block_bytes ? format.block_bytes : other.block_bytes,
    };
}

static bool complete_fixed(record_format *format, bool printed, bool spooled, failure *why) {
    uint16_t usual = printed || format->flags & RECFM_CONTROL ? PRINT_COLUMNS : CARD_COLUMNS;
    uint16_t block = format->block_bytes;
    if (!format->record_bytes) {
        bool usual_fits = format->flags & RECFM_BLOCKED && block % usual == 0;
        format->record_bytes = !block || usual_fits ? usual : block;
    }
    if (block % format->record_bytes && !spooled)
        return fail(why, "BLKSIZE=%u is not a multiple of LRECL=%u", block, format->record_bytes);
    if (!block || block % format->record_bytes)
        format->block_bytes = format->record_bytes;
    return true;
}

static bool complete_variable(record_format *format, bool spooled, failure *why) {
    uint16_t block = format->block_bytes;
    if (!format->record_bytes)
        format->record_bytes =
            (uint16_t)((block > DESCRIPTOR_BYTES ? block : BLOCK_LIMIT_BYTES) - DESCRIPTOR_BYTES);
    if (format->record_bytes <= DESCRIPTOR_BYTES)
        return fail(why, "LRECL=%u leaves no room for data after the 4-byte record descriptor",
                    format->record_bytes);
    uint16_t least = (uint16_t)(format->record_bytes + DESCRIPTOR_BYTES);
    if (block && (block >= least || format->flags & RECFM_SPANNED))
        return true;
    if (block && !spooled)
        return fail(why, "BLKSIZE=%u is less than LRECL=%u plus 4", block, format->record_bytes);
    format->block_bytes = least;
    return true;
}

bool format_complete(record_format *format, bool printed, bool spooled, failure *why) {
    if (format->record_bytes > BLOCK_LIMIT_BYTES || format->block_bytes > INT16_MAX)
        return fail(why, "LRECL and BLKSIZE are limited to %d", BLOCK_LIMIT_BYTES);
    if (!format->flags) {
        // Lines of 120 and 132 print positions have a control character in front.
        bool controlled = printed && (format->record_bytes == 121 || format->record_bytes == 133);
        format->flags = RECFM_BLOCKED | (controlled ? RECFM_ASA : 0);
    }
    if (!format_kind(*format))
        format->flags |= RECFM_FIXED;
    if (format_kind(*format) == RECFM_FIXED)
        return complete_fixed(format, printed, spooled, why);
    if (format_kind(*format) == RECFM_VARIABLE)
        return complete_variable(format, spooled, why);
    if (!format->block_bytes)
        format->block_bytes = format->record_bytes ? format->record_bytes : BLOCK_LIMIT_BYTES;
    return true;
}

static const char letters[] = "FVUTBSAM";
static const uint8_t bits[] = {RECFM_FIXED,   RECFM_VARIABLE, RECFM_UNDEFINED, RECFM_TRACK_OVERFLOW,
                               RECFM_BLOCKED, RECFM_SPANNED,  RECFM_ASA,       RECFM_MACHINE};

char *format_letters(uint8_t flags, char text[RECFM_TEXT_BYTES]) {
    char *end = text;
    for (size_t at = 0; at < COUNT_OF(bits); at++)
        if ((flags & (bits[at] & RECFM_KIND ? RECFM_KIND : bits[at])) == bits[at])
            *end++ = letters[at];
    if (end == text)
        *end++ = '-';
    *end = '\0';
    return text;
}

bool format_parse_letters(const char *text, uint8_t *flags, failure *why) {
    *flags = 0;
    for (const char *at = text; *at; at++) {
        const char *letter = strchr(letters, toupper((unsigned char)*at));
        if (!letter || (at == text) != !!(bits[letter - letters] & RECFM_KIND)) {
            *flags = 0;
            break;
        }
        *flags |= bits[letter - letters];
    }
    return *flags || fail(why, "RECFM=%s is not F, V or U followed by any of B, S, A and M", text);
}

static bool parse_length(const char *item, uint16_t *length, failure *why) {
    uint64_t value;
    if (!parse_unsigned(strchr(item, '=') + 1, 0, BLOCK_LIMIT_BYTES, &value))
        return fail(why, "%s needs a number up to %d", item, BLOCK_LIMIT_BYTES);
    *length = (uint16_t)value;
    return true;
}

static bool starts_with_word(const char *item, const char *word) {
    return strncasecmp(item, word, strlen(word)) == 0;
}

typedef enum {
    ATTRIBUTE_TAKEN,
    ATTRIBUTE_UNKNOWN,
    ATTRIBUTE_BAD,
} attribute_result;

static attribute_result parse_attribute(dd_statement *self, const char *item, failure *why) {
    bool good = true;
    if (strcasecmp(item, "TEXT") == 0)
        self->coding = CODING_TEXT;
    else if (strcasecmp(item, "BINARY") == 0)
        self->coding = CODING_BINARY;
    else if (strcasecmp(item, "MOD") == 0 || strcasecmp(item, "DISP=MOD") == 0)
        self->append = true;
    else if (starts_with_word(item, "RECFM="))
        good = format_parse_letters(strchr(item, '=') + 1, &self->format.flags, why);
    else if (starts_with_word(item, "LRECL="))
        good = parse_length(item, &self->format.record_bytes, why);
    else if (starts_with_word(item, "BLKSIZE="))
        good = parse_length(item, &self->format.block_bytes, why);
    else
        return ATTRIBUTE_UNKNOWN;
    return good ? ATTRIBUTE_TAKEN : ATTRIBUTE_BAD;
}

// Attributes are taken off the end, so that a path may have commas in it.
static bool strip_attributes(dd_statement *self, char *path, failure *why) {
    for (char *comma; (comma = strrchr(path, ',')) && access(path, F_OK) != 0; *comma = 0) {
        attribute_result result = parse_attribute(self, comma + 1, why);
        if (result == ATTRIBUTE_BAD)
            return false;
        if (result == ATTRIBUTE_UNKNOWN)
            return strpbrk(comma, "./") ||
                   fail(why, "'%s' is none of RECFM=, LRECL=, BLKSIZE=, TEXT, BINARY and MOD",
                        comma + 1);
    }
    return *path || fail(why, "the path is missing");
}

static bool has_binary_extension(const char *path) {
    static const char *const extensions[] = {".bin", ".ebc", ".ebcdic", ".obj"};
    const char *dot = strrchr(path, '.');
    for (size_t at = 0; dot && at < COUNT_OF(extensions); at++)
        if (strcasecmp(dot, extensions[at]) == 0)
            return true;
    return false;
}

static bool parse_name(dd_statement *self, const char *text, size_t length, failure *why) {
    bool good = length && length <= NAME_BYTES && !isdigit((unsigned char)*text);
    for (size_t at = 0; good && at < length; at++) {
        good = isalnum((unsigned char)text[at]) || strchr("@#$_", text[at]);
        self->name[at] = (char)toupper((unsigned char)text[at]);
    }
    return good || fail(why, "a DD name is 1 to 8 letters, digits, @, # or $, with no digit first");
}

bool dd_parse(dd_statement *self, const char *text, failure *why) {
    *self = (dd_statement){0};
    const char *equals = strchr(text, '=');
    if (!equals)
        return fail(why, "write it as NAME=PATH");
    if (!parse_name(self, text, (size_t)(equals - text), why))
        return false;
    char *path = copy_text(equals + 1);
    bool good = strip_attributes(self, path, why);
    bool stream_by_path = strcmp(path, "/dev/stdin") == 0 || strcmp(path, "/dev/stdout") == 0;
    if (strcmp(path, "-") == 0 || strcmp(path, "*") == 0 ||
        (stream_by_path && self->coding != CODING_BINARY))
        self->kind = DD_STANDARD_STREAM;
    else if (strcmp(path, "DUMMY") == 0 || strcmp(path, "dummy") == 0)
        self->kind = DD_DUMMY;
    if (good && self->kind == DD_STANDARD_STREAM && self->coding == CODING_BINARY)
        good = fail(why, "'-' is always text; for binary, name /dev/stdin or /dev/stdout");
    if (!good || self->kind != DD_FILE) {
        free(path);
        return good;
    }
    if (self->coding == CODING_UNSTATED && has_binary_extension(path))
        self->coding = CODING_BINARY;
    self->path = path;
    return true;
}

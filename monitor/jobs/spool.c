#include "monitor/jobs/spool.h"

#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "emu360/base/text.h"
#include "monitor/jobs/spool_files.h"
#include "monitor/store/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>
#include <xxhash.h>

// A file is a magic word, the version, the fields, and a checksum of all before it.
enum {
    FORMAT_VERSION = 1,
    MAGIC_BYTES = 8,
    HEADER_BYTES = MAGIC_BYTES + 4,
    CHECKSUM_BYTES = 8,
    SEALED_LIMIT_BYTES = 1 << 20,
};

static const char record_magic[] = "TP360JOB", state_magic[] = "TP360SPL";

// ---- Fields. One list of them serves both directions.

typedef struct {
    buffer bytes;
    bool reading, overrun;
    size_t offset;
} codec;

static void code_bytes(codec *self, void *field, size_t length) {
    if (!self->reading) {
        buffer_append(&self->bytes, field, length);
    } else if (self->bytes.length - self->offset < length) {
        self->overrun = true;
    } else {
        memcpy(field, self->bytes.data + self->offset, length);
        self->offset += length;
    }
}

static uint64_t code_number(codec *self, uint64_t value) {
    uint8_t field[sizeof value];
    store_be64(field, value);
    code_bytes(self, field, sizeof field);
    return load_be64(field);
}

static void code_record(codec *self, job_record *record) {
    record->number = (uint32_t)code_number(self, record->number);
    code_bytes(self, record->name, NAME_BYTES);
    code_bytes(self, record->owner, IDENTITY_LIMIT_BYTES);
    record->by_monitor = code_number(self, record->by_monitor);
    record->ticket = code_number(self, record->ticket);
    record->stream_hash = code_number(self, record->stream_hash);
    record->first_line = (uint32_t)code_number(self, record->first_line);
    record->deck_bytes = (uint32_t)code_number(self, record->deck_bytes);
    record->deck_hash = code_number(self, record->deck_hash);
    code_bytes(self, &record->job_class, 1);
    code_bytes(self, &record->message_class, 1);
    code_bytes(self, &record->priority, 1);
    record->held = code_number(self, record->held);
    record->stage = (job_stage)code_number(self, record->stage);
    record->result.kind = (result_kind)code_number(self, record->result.kind);
    record->result.code = (uint32_t)code_number(self, record->result.code);
    record->result.cpu_ms = code_number(self, record->result.cpu_ms);
    record->ended_s = code_number(self, record->ended_s);
    record->output_bytes = code_number(self, record->output_bytes);
    record->unprinted = code_number(self, record->unprinted);
}

static void code_mark(codec *self, daily_mark *mark) {
    code_bytes(self, mark->name, NAME_BYTES);
    mark->day = (int32_t)code_number(self, (uint32_t)mark->day);
}

// ---- Sealed files

static codec begin_sealed(const char *magic) {
    codec self = {0};
    buffer_append(&self.bytes, magic, MAGIC_BYTES);
    store_be32(buffer_extend(&self.bytes, 4), FORMAT_VERSION);
    return self;
}

static bool write_sealed(codec *self, const char *folder, const char *name, failure *why) {
    code_number(self, XXH3_64bits(self->bytes.data, self->bytes.length));
    bool written = spool_file_replace(folder, name, buffer_span(&self->bytes), why);
    buffer_free(&self->bytes);
    return written;
}

typedef enum {
    FILE_SOUND,
    FILE_ABSENT,
    FILE_DAMAGED,
    FILE_UNUSABLE, // The failure says why.
} file_condition;

static file_condition read_sealed(codec *self, const char *folder, const char *name,
                                  const char *magic, failure *why) {
    *self = (codec){.reading = true, .offset = HEADER_BYTES};
    char *path = format_text("%s/%s", folder, name);
    bool absent = access(path, F_OK) != 0 && errno == ENOENT;
    free(path);
    if (absent)
        return FILE_ABSENT;
    if (!spool_file_read(folder, name, 0, SEALED_LIMIT_BYTES, &self->bytes, why))
        return FILE_UNUSABLE;
    const uint8_t *bytes = self->bytes.data;
    if (self->bytes.length < HEADER_BYTES + CHECKSUM_BYTES ||
        memcmp(bytes, magic, MAGIC_BYTES) != 0)
        return FILE_DAMAGED;
    uint32_t version = load_be32(bytes + MAGIC_BYTES);
    if (version > FORMAT_VERSION) {
        failure_set(why, "%s/%s has format %u, and this tp360 reads only %d; use a newer tp360",
                    folder, name, version, FORMAT_VERSION);
        return FILE_UNUSABLE;
    }
    self->bytes.length -= CHECKSUM_BYTES;
    return XXH3_64bits(bytes, self->bytes.length) == load_be64(bytes + self->bytes.length)
               ? FILE_SOUND
               : FILE_DAMAGED;
}

// ---- Jobs

char *spool_job_folder(const char *spool, uint32_t number) {
    char id[JOB_ID_BYTES];
    return format_text("%s/%s", spool, job_id_text(number, id));
}

bool spool_save(const char *spool, const job_record *record, failure *why) {
    codec out = begin_sealed(record_magic);
    job_record copy = *record;
    code_record(&out, &copy);
    char *folder = spool_job_folder(spool, record->number);
    bool saved = write_sealed(&out, folder, "record", why);
    free(folder);
    return saved;
}

bool spool_end(const char *spool, job_record *record, byte_span log, failure *why) {
    char *folder = spool_job_folder(spool, record->number);
    failure log_why;
    bool logged = output_append_log(folder, log, &log_why);
    record->stage = STAGE_ENDED;
    bool complete = output_complete(folder, &record->output_bytes, &record->unprinted, why);
    record->unprinted |= class_set_of(record->message_class);
    bool saved = spool_save(spool, record, why);
    if (saved)
        spool_file_remove(folder, "deck");
    free(folder);
    return saved && complete && (logged || fail(why, "%s", log_why.text));
}

bool spool_add(const char *spool, job_record *record, byte_span deck, byte_span log, failure *why) {
    char *folder = spool_job_folder(spool, record->number);
    record->deck_hash = XXH3_64bits(deck.data, deck.length);
    bool added = folder_make(host_disk(), folder, why);
    if (record->result.kind != RESULT_NONE)
        added = added && spool_end(spool, record, log, why);
    else
        added = added && spool_file_append(folder, "deck", deck, why) &&
                output_append_log(folder, log, why) && spool_file_sync(folder, "deck", why) &&
                spool_file_sync(folder, "log", why) && spool_save(spool, record, why);
    free(folder);
    return added;
}

bool spool_read_deck(const char *spool, const job_record *record, buffer *deck, failure *why) {
    char *folder = spool_job_folder(spool, record->number);
    bool read = spool_file_read(folder, "deck", 0, record->deck_bytes, deck, why) &&
                (XXH3_64bits(deck->data, deck->length) == record->deck_hash ||
                 fail(why, "%s/deck is damaged; submit the job again", folder));
    free(folder);
    return read;
}

void spool_remove(const char *spool, uint32_t number) {
    char *folder = spool_job_folder(spool, number);
    failure ignored; // At worst the job is back after a crash.
    spool_file_remove(folder, "record");
    spool_file_sync(folder, ".", &ignored);
    remove_folder(folder);
    free(folder);
}

bool spool_save_state(const char *spool, const spool_state *state, failure *why) {
    codec out = begin_sealed(state_magic);
    code_number(&out, state->next_number);
    for (size_t at = 0; at < state->mark_count; at++) {
        daily_mark copy = state->marks[at];
        code_mark(&out, &copy);
    }
    return write_sealed(&out, spool, "state", why);
}

// ---- Opening

static bool read_state(const char *spool, spool_contents *contents, failure *why) {
    spool_state *state = &contents->state;
    codec in;
    file_condition condition = read_sealed(&in, spool, "state", state_magic, why);
    state->next_number = condition == FILE_SOUND ? (uint32_t)code_number(&in, 1) : 1;
    size_t capacity = 0;
    while (condition == FILE_SOUND && !in.overrun && in.offset < in.bytes.length) {
        state->marks =
            grow_array(state->marks, &capacity, state->mark_count + 1, sizeof *state->marks);
        state->marks[state->mark_count] = (daily_mark){0};
        code_mark(&in, &state->marks[state->mark_count++]);
    }
    if (condition == FILE_DAMAGED)
        buffer_printf(&contents->damage, "%s/state is damaged; missed daily jobs are not made up\n",
                      spool);
    buffer_free(&in.bytes);
    return condition != FILE_UNUSABLE;
}

static bool read_record(const char *spool, uint32_t number, spool_contents *contents,
                        size_t *capacity, failure *why) {
    char *folder = spool_job_folder(spool, number);
    codec in;
    job_record record = {0};
    file_condition condition = read_sealed(&in, folder, "record", record_magic, why);
    if (condition == FILE_SOUND)
        code_record(&in, &record);
    if (condition == FILE_SOUND && !in.overrun && record.number == number &&
        record.stage < STAGE_COUNT && record.result.kind < RESULT_KINDS) {
        contents->records =
            grow_array(contents->records, capacity, contents->record_count + 1, sizeof record);
        contents->records[contents->record_count++] = record;
    } else if (condition == FILE_ABSENT) {
        remove_folder(folder);
    } else {
        buffer_printf(&contents->damage, "%s/record is damaged, so that job is left out\n", folder);
    }
    if (number >= contents->state.next_number)
        contents->state.next_number = number + 1;
    buffer_free(&in.bytes);
    free(folder);
    return condition != FILE_UNUSABLE;
}

static int compare_numbers(const void *one, const void *other) {
    uint32_t first = ((const job_record *)one)->number;
    uint32_t second = ((const job_record *)other)->number;
    return (first > second) - (first < second);
}

static bool is_job_folder(const char *name, uint32_t *number) {
    uint64_t value;
    char id[JOB_ID_BYTES];
    if (strncmp(name, "JOB", 3) != 0 || !parse_unsigned(name + 3, 1, UINT32_MAX - 1, &value))
        return false;
    *number = (uint32_t)value;
    return strcmp(name, job_id_text(*number, id)) == 0;
}

bool spool_open(const char *spool, spool_contents *contents, failure *why) {
    *contents = (spool_contents){0};
    if (!folder_make(host_disk(), spool, why) || !read_state(spool, contents, why))
        return false;
    DIR *listing = opendir(spool);
    if (!listing)
        return fail(why, "cannot read %s: %s", spool, strerror(errno));
    bool usable = true;
    size_t capacity = 0;
    uint32_t number;
    for (const struct dirent *entry; usable && (entry = readdir(listing));)
        if (is_job_folder(entry->d_name, &number))
            usable = read_record(spool, number, contents, &capacity, why);
    closedir(listing);
    if (contents->record_count)
        qsort(contents->records, contents->record_count, sizeof(job_record), compare_numbers);
    return usable;
}

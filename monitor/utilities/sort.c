// SORT: SORTIN to SORTOUT. Records are gathered with their keys and sorted in memory. When memory
// is full they go to a work file as one run, and the runs are merged at the end. Equal records keep
// their order.
#include "emu360/base/memory.h"
#include "monitor/utilities/sort_plan.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MOST_MEMORY_BYTES = 32 << 20,
    LEAST_MEMORY_BYTES = 64 << 10,
    RUNS_BETWEEN_GROWTH = 16,
    RUN_LIMIT = 512,
    MERGE_INPUT_LIMIT = 16,
    CODE_ERROR = 16,
};

typedef struct {
    uint64_t key_start;      // Settles most comparisons without a visit to the key.
    uint32_t offset, length; // Of the key, and of the record that follows it.
} entry;

typedef struct {
    uint64_t offset, records_left;
    record_file *file;
    uint8_t *key;
} run;

typedef struct {
    utility *owner;
    sort_plan plan;
    record_format format;
    buffer gathered, view, last_key;
    entry *entries;
    size_t entry_count, entry_capacity;
    stored_file *work;
    run runs[RUN_LIMIT];
    size_t run_count;
    output sorted;
    uint64_t read_count, taken_count, written_count;
} sorter;

// The record as the fields' positions see it: with any descriptor, and zeros where it is short.
static const uint8_t *view_of(sorter *self, byte_span record) {
    bool is_variable = format_kind(self->format) == RECFM_VARIABLE;
    if (!is_variable && record.length >= self->plan.reach)
        return record.data;
    buffer *view = &self->view;
    view->length = 0;
    if (is_variable)
        store_be32(buffer_extend(view, DESCRIPTOR_BYTES),
                   (uint32_t)(record.length + DESCRIPTOR_BYTES) << 16);
    buffer_append(view, record.data, record.length);
    size_t missing = self->plan.reach > view->length ? self->plan.reach - view->length : 0;
    memset(buffer_extend(view, missing), 0, missing);
    return view->data;
}

static bool emit(sorter *self, const uint8_t *key, byte_span record) {
    if (self->plan.drops_duplicates && key) {
        if (self->written_count && memcmp(self->last_key.data, key, self->plan.key_bytes) == 0)
            return true;
        self->last_key.length = 0;
        buffer_append(&self->last_key, key, self->plan.key_bytes);
    }
    self->written_count++;
    return output_write(self->owner, &self->sorted, record);
}

static int compare_entries(const void *left, const void *right, void *context) {
    const sorter *self = context;
    const entry *one = left, *other = right;
    if (one->key_start != other->key_start)
        return one->key_start < other->key_start ? -1 : 1;
    const uint8_t *bytes = self->gathered.data;
    int order = self->plan.key_bytes <= sizeof one->key_start
                    ? 0
                    : memcmp(bytes + one->offset, bytes + other->offset, self->plan.key_bytes);
    return order ? order : (one->offset > other->offset) - (one->offset < other->offset);
}

static void sort_entries(sorter *self) {
    if (self->entry_count)
        qsort_r(self->entries, self->entry_count, sizeof *self->entries, compare_entries, self);
}

static byte_span record_of(const sorter *self, const entry *wanted) {
    return (byte_span){self->gathered.data + wanted->offset + self->plan.key_bytes, wanted->length};
}

static bool write_run(sorter *self) {
    if (self->run_count == RUN_LIMIT)
        return utility_complain(self->owner,
                                "SORT CAPACITY EXCEEDED: the records and their keys "
                                "need more than %d runs",
                                RUN_LIMIT);
    if (!self->work)
        self->work = step_data_scratch_file(self->owner->step);
    self->runs[self->run_count++] = (run){self->work->label.length, self->entry_count, NULL, NULL};
    sort_entries(self);
    failure why;
    for (size_t at = 0; at < self->entry_count; at++)
        if (!stored_file_append(self->work, record_of(self, &self->entries[at]), &why) ||
            (self->work->pending_bytes >= TRANSFER_BYTES && !stored_file_flush(self->work, &why)))
            return utility_abend(self->owner, 0xB37, "%s", why.text);
    self->entry_count = self->gathered.length = 0;
    // A MAINSIZE that was meant for a small machine must not limit the size of the input.
    if (self->run_count % RUNS_BETWEEN_GROWTH == 0 &&
        self->plan.memory_bytes <= MOST_MEMORY_BYTES / 2)
        self->plan.memory_bytes *= 2;
    return true;
}

static bool gather(sorter *self, byte_span record, const uint8_t *view) {
    size_t key_bytes = self->plan.key_bytes;
    entry made = {.offset = (uint32_t)self->gathered.length, .length = (uint32_t)record.length};
    uint8_t *key = buffer_extend(&self->gathered, key_bytes), start[sizeof made.key_start] = {0};
    sort_key(&self->plan, view, key);
    memcpy(start, key, key_bytes < sizeof start ? key_bytes : sizeof start);
    made.key_start = load_be64(start);
    buffer_append(&self->gathered, record.data, record.length);
    self->entries =
        grow_array(self->entries, &self->entry_capacity, self->entry_count + 1, sizeof made);
    self->entries[self->entry_count++] = made;
    return self->gathered.length + self->entry_count * sizeof made < self->plan.memory_bytes ||
           write_run(self);
}

static bool open_output(sorter *self) {
    return self->sorted.file || output_open(self->owner, &self->sorted, "SORTOUT", self->format);
}

static bool read_input(sorter *self, const char *dd_name) {
    const sort_plan *plan = &self->plan;
    record_file *input = input_open(self->owner, dd_name);
    if (!input)
        return false;
    if (!self->format.flags)
        self->format = input->format;
    // An empty data set that was never opened has no LRECL to go by.
    bool fits =
        format_kind(input->format) == RECFM_UNDEFINED || plan->reach <= input->format.record_bytes;
    bool good = !plan->copies || open_output(self);
    while (good && self->taken_count < plan->stop_count && input_read(self->owner, input)) {
        byte_span record = buffer_span(&input->record);
        const uint8_t *view = view_of(self, record);
        if (!fits)
            good =
                utility_complain(self->owner, "A field ends at position %zu, past %s's LRECL of %u",
                                 plan->reach, dd_name, input->format.record_bytes);
        if (!good || ++self->read_count <= plan->skipped_count || !sort_selects(plan, view))
            continue;
        self->taken_count++;
        good = plan->copies ? emit(self, NULL, record) : gather(self, record, view);
    }
    input_close(input);
    return good && utility_goes_on(self->owner);
}

static bool read_inputs(sorter *self) {
    bool found = false;
    for (int number = 1; self->plan.merges && number <= MERGE_INPUT_LIMIT; number++) {
        char name[sizeof "SORTIN" + 12];
        snprintf(name, sizeof name, "SORTIN%02d", number);
        if (!step_data_find(self->owner->step, name))
            continue;
        if (!read_input(self, name))
            return false;
        found = true;
    }
    return found ||
           read_input(self, self->plan.merges && !self->plan.copies ? "SORTIN01" : "SORTIN");
}

// ---- Merging the runs, with a heap of those that have records left

static bool advance(sorter *self, run *next) {
    if (!next->records_left || !input_read(self->owner, next->file))
        return false;
    next->records_left--;
    sort_key(&self->plan, view_of(self, buffer_span(&next->file->record)), next->key);
    return true;
}

static bool precedes(const sorter *self, const run *one, const run *other) {
    int order = memcmp(one->key, other->key, self->plan.key_bytes);
    return order ? order < 0 : one < other;
}

static void sift_down(const sorter *self, run **heap, size_t count, size_t at) {
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && precedes(self, heap[child + 1], heap[child]);
        if (!precedes(self, heap[child], heap[at]))
            return;
        run *parent = heap[at];
        heap[at] = heap[child];
        heap[child] = parent;
    }
}

static bool merge_runs(sorter *self) {
    run *heap[RUN_LIMIT];
    size_t count = 0;
    for (run *next = self->runs; next < self->runs + self->run_count; next++) {
        failure ignored; // A work file exists, so it opens.
        next->file = stored_records_open(&self->work, 1, ACCESS_READ,
                                         (record_format){RECFM_UNDEFINED, 0, INT16_MAX}, &ignored);
        next->file->methods->seek(next->file, next->offset, 0);
        next->key = allocate(self->plan.key_bytes);
        if (advance(self, next))
            heap[count++] = next;
    }
    for (size_t at = count; at-- > 0;)
        sift_down(self, heap, count, at);
    while (count && emit(self, heap[0]->key, buffer_span(&heap[0]->file->record))) {
        if (!advance(self, heap[0]))
            heap[0] = heap[--count];
        sift_down(self, heap, count, 0);
    }
    return !count;
}

// SORTOUT is opened only now, so it may be the same data set as SORTIN.
static bool write_output(sorter *self) {
    if (self->run_count)
        return (!self->entry_count || write_run(self)) && open_output(self) && merge_runs(self);
    sort_entries(self);
    bool good = open_output(self);
    for (const entry *next = self->entries; good && self->entry_count--; next++)
        good = emit(self, self->gathered.data + next->offset, record_of(self, next));
    return good;
}

static bool sort(sorter *self) {
    sort_plan *plan = &self->plan;
    if (!sort_plan_read(plan, self->owner))
        return false;
    if (!step_data_find(self->owner->step, "SORTOUT"))
        return utility_complain(self->owner, "IEC130I SORTOUT DD STATEMENT MISSING");
    if (plan->copies && output_is_among_input(self->owner, "SORTOUT", "SORTIN"))
        return utility_complain(self->owner, "To be copied, SORTIN must not be SORTOUT too");
    if (!plan->memory_bytes || plan->memory_bytes > MOST_MEMORY_BYTES)
        plan->memory_bytes = MOST_MEMORY_BYTES;
    if (plan->memory_bytes < LEAST_MEMORY_BYTES)
        plan->memory_bytes = LEAST_MEMORY_BYTES;
    if (!read_inputs(self) || !write_output(self))
        return false;
    utility_print(self->owner, "IER054I RCD IN %10" PRIu64 ", OUT %10" PRIu64, self->read_count,
                  self->written_count);
    if (self->run_count)
        utility_print(self->owner, "IER045I %zu RUNS WERE MERGED", self->run_count);
    utility_print(self->owner, "IER052I END OF SORT");
    return true;
}

int run_sort(utility *owner) {
    sorter *self = allocate(sizeof *self);
    self->owner = owner;
    owner->starts_page = true;
    bool good = sort(self);
    for (size_t at = 0; at < self->run_count; at++) {
        input_close(self->runs[at].file);
        free(self->runs[at].key);
    }
    stored_file_destroy(self->work);
    output_close(&self->sorted);
    buffer_free(&self->plan.strings);
    buffer_free(&self->gathered);
    buffer_free(&self->view);
    buffer_free(&self->last_key);
    free(self->entries);
    free(self);
    return good ? 0 : CODE_ERROR;
}

// GETMAIN and FREEMAIN in their register, element, list and variable forms. The last two digits of
// each completion code are the number of the SVC.
#include "monitor/supervisor/main_storage.h"
#include "monitor/supervisor/tasks.h"

enum {
    SVC_GETMAIN = 0x04,
    SVC_FREEMAIN = 0x05,
    SVC_REGISTER = 0x0A,
    SVC_REGISTER_CONDITIONAL = 0x78,
    LIST_BYTES = 10,
    MODE_FORM = 0xC0,
    MODE_LIST = 0x80,
    MODE_VARIABLE = 0xC0,
    MODE_CONDITIONAL = 0x20,
    MODE_PAGE_BOUNDARY = 0x10,
    PAGE_BYTES = 4096,
};

typedef struct {
    task *caller;
    uint32_t svc;
    uint8_t pool_number;
    subpool *pool;
    bool is_conditional;
    bool on_page_boundary;
} request;

static bool select_pool(request *self, uint32_t number) {
    self->pool_number = (uint8_t)number;
    if (self->pool_number >= SUBPOOL_COUNT) {
        task_abend(self->caller, SYSTEM_ABEND(0xB00 | self->svc), "subpool %u is not from 0 to 127",
                   self->pool_number);
        return false;
    }
    self->pool = task_subpool(self->caller, self->pool_number);
    return true;
}

static uint32_t get_on_page_boundary(const request *self, uint32_t length, claim by) {
    if (length >= STORAGE_BYTES)
        return subpool_get(self->pool, length, by);
    length = (length + 7) & ~7U;
    uint32_t start = subpool_get(self->pool, length + PAGE_BYTES, by);
    if (!start)
        return 0;
    uint32_t skipped = -start % PAGE_BYTES;
    subpool_free(self->caller->step, self->pool, start, skipped);
    subpool_free(self->caller->step, self->pool, start + skipped + length, PAGE_BYTES - skipped);
    return start + skipped;
}

// A length of 0 succeeds, with address 0.
static bool get_area(const request *self, uint32_t length, uint32_t *address) {
    claim by = {self->caller, !self->is_conditional};
    *address = 0;
    if (length)
        *address = self->on_page_boundary ? get_on_page_boundary(self, length, by)
                                          : subpool_get(self->pool, length, by);
    return *address || !length;
}

static void report_refusal(const request *self) {
    if (self->is_conditional)
        self->caller->cpu.gpr[15] = 4;
    else if (shortage_retry_later(self->caller, 0x800 | self->svc))
        task_repeat_svc(self->caller);
}

static bool free_area(const request *self, uint32_t address, uint32_t length) {
    static const struct {
        uint32_t code;
        const char *fault;
    } faults[] = {
        [FREE_NOT_IN_SUBPOOL] = {0x300, "are not in the task's subpool"},
        [FREE_ALREADY_FREE] = {0xA00, "overlap storage that is not in use in subpool"},
        [FREE_MISALIGNED] = {0x900, "do not start on a doubleword in subpool"},
    };
    free_result result = subpool_free(self->caller->step, self->pool, address, length);
    if (result == FREED)
        return true;
    if (self->is_conditional)
        self->caller->cpu.gpr[15] = 4;
    else
        task_abend(self->caller, SYSTEM_ABEND(faults[result].code | self->svc),
                   "FREEMAIN: the %u bytes from %06X %s %u", length, address & ADDRESS_MASK,
                   faults[result].fault, self->pool_number);
    return false;
}

static void get_by_registers(const request *self, uint32_t length) {
    uint32_t address;
    if (!get_area(self, length, &address)) {
        report_refusal(self);
        return;
    }
    self->caller->cpu.gpr[1] = address;
    self->caller->cpu.gpr[15] = 0;
}

static void free_by_registers(const request *self, uint32_t length) {
    task *caller = self->caller;
    caller->cpu.gpr[15] = 0;
    if (length || caller->cpu.gpr[1])
        free_area(self, caller->cpu.gpr[1], length);
    else if (self->pool_number)
        subpool_empty(caller->step, self->pool);
    else
        task_abend(caller, SYSTEM_ABEND(0x400 | self->svc), "FREEMAIN of the whole of subpool 0");
}

void svc_register_main(task *caller, void *context) {
    (void)context;
    request self = {.caller = caller, .svc = SVC_REGISTER};
    uint32_t length = caller->cpu.gpr[0] & ADDRESS_MASK;
    if (!select_pool(&self, caller->cpu.gpr[0] >> 24))
        return;
    if (top_bit(caller->cpu.gpr[1]))
        get_by_registers(&self, length);
    else
        free_by_registers(&self, length);
}

void svc_register_main_conditional(task *caller, void *context) {
    (void)context;
    uint32_t options = caller->cpu.gpr[15];
    request self = {.caller = caller,
                    .svc = SVC_REGISTER_CONDITIONAL,
                    .is_conditional = !(options & 2),
                    .on_page_boundary = options & 4};
    if (!select_pool(&self, options >> 8))
        return;
    if (options & 1)
        free_by_registers(&self, caller->cpu.gpr[0]);
    else
        get_by_registers(&self, caller->cpu.gpr[0]);
}

// ---- The forms with a parameter list

typedef struct {
    request request;
    uint8_t form;
    uint32_t lengths; // For one element, the length itself.
    uint32_t results;
    uint32_t count; // Of the words at `results`.
} list_request;

static bool reject_list(const request *self, const char *what) {
    task_abend(self->caller, SYSTEM_ABEND(0x600 | self->svc),
               "%s: %s is outside the task's storage",
               self->svc == SVC_GETMAIN ? "GETMAIN" : "FREEMAIN", what);
    return false;
}

static bool count_lengths(list_request *self) {
    uint32_t word = 0;
    for (self->count = 0; !top_bit(word); self->count++)
        if (self->count == LIST_ENTRY_LIMIT ||
            !task_fetch_word(self->request.caller, self->lengths + 4 * self->count, &word))
            return reject_list(&self->request, "the end of the list of lengths");
    charge(self->request.caller->system, 32 * self->count);
    return true;
}

static bool read_list(list_request *self, task *caller, uint32_t svc) {
    self->request = (request){.caller = caller, .svc = svc};
    const uint8_t *fields = task_fetchable(caller, caller->cpu.gpr[1], LIST_BYTES);
    if (!fields)
        return reject_list(&self->request, "the parameter list");
    self->lengths = load_be24(fields + 1);
    self->results = load_be24(fields + 5);
    self->form = fields[8] & MODE_FORM;
    self->count = self->form == MODE_VARIABLE ? 2 : 1;
    self->request.is_conditional = fields[8] & MODE_CONDITIONAL;
    self->request.on_page_boundary = fields[8] & MODE_PAGE_BOUNDARY;
    return select_pool(&self->request, fields[9]) &&
           (self->form != MODE_LIST || count_lengths(self));
}

static uint32_t length_of_element(const list_request *self, uint32_t index) {
    uint32_t length = self->lengths;
    if (self->form == MODE_LIST)
        task_fetch_word(self->request.caller, self->lengths + 4 * index, &length);
    return length & ADDRESS_MASK;
}

// All the areas or none. `words` gets their addresses.
static bool get_elements(const list_request *self, uint32_t *words) {
    supervisor *system = self->request.caller->system;
    bool was_released = system->storage_was_released;
    uint32_t lengths[LIST_ENTRY_LIMIT];
    for (uint32_t i = 0; i < self->count; i++)
        lengths[i] = length_of_element(self, i);
    for (uint32_t i = 0; i < self->count; i++) {
        if (get_area(&self->request, lengths[i], &words[i]))
            continue;
        while (i--)
            subpool_free(self->request.caller->step, self->request.pool, words[i], lengths[i]);
        // Giving these back is no reason to wake the task, should it now wait for storage.
        if (!system->rolled_out_steps)
            system->storage_was_released = was_released;
        return false;
    }
    return true;
}

// `words` gets the address and the length.
static bool get_variable(const list_request *self, const uint8_t *bounds, uint32_t *words) {
    uint32_t least = (load_be24(bounds + 1) + 7) & ~7U;
    uint32_t most =
        load_be32(bounds + 4) < STORAGE_BYTES ? (load_be32(bounds + 4) + 7) & ~7U : STORAGE_BYTES;
    request gently = self->request;
    gently.is_conditional = true;
    words[1] = most;
    if (most > least && get_area(&gently, most, &words[0]))
        return true;
    words[1] = shortage_largest_request(gently.caller) * BLOCK_BYTES;
    if (gently.on_page_boundary)
        words[1] -= words[1] < PAGE_BYTES ? words[1] : PAGE_BYTES;
    if (words[1] > least && words[1] < most && get_area(&gently, words[1], &words[0]))
        return true;
    words[1] = least;
    return get_area(&self->request, least, &words[0]);
}

void svc_getmain(task *caller, void *context) {
    (void)context;
    list_request self;
    if (!read_list(&self, caller, SVC_GETMAIN))
        return;
    bool is_variable = self.form == MODE_VARIABLE;
    const uint8_t *bounds = is_variable ? task_fetchable(caller, self.lengths, 8) : NULL;
    if ((is_variable && !bounds) || !task_storable(caller, self.results, 4 * self.count)) {
        reject_list(&self.request, "the area that LA= or A= names");
        return;
    }
    uint32_t words[LIST_ENTRY_LIMIT];
    memset(words, 0, self.count * sizeof *words);
    if (!(is_variable ? get_variable(&self, bounds, words) : get_elements(&self, words))) {
        report_refusal(&self.request);
        return;
    }
    // Checked again: the area may have been in unused blocks, which making room has taken away.
    uint8_t *results = task_storable(caller, self.results, 4 * self.count);
    if (!results) {
        reject_list(&self.request, "the area that A= names");
        return;
    }
    for (uint32_t i = 0; i < self.count; i++)
        store_be32(results + 4 * i, words[i]);
    caller->cpu.gpr[15] = 0;
}

void svc_freemain(task *caller, void *context) {
    (void)context;
    list_request self;
    if (!read_list(&self, caller, SVC_FREEMAIN))
        return;
    const uint8_t *areas = task_fetchable(caller, self.results, 4 * self.count);
    if (!areas) {
        reject_list(&self.request, "the area that A= names");
        return;
    }
    caller->cpu.gpr[15] = 0;
    if (self.form == MODE_VARIABLE) {
        free_area(&self.request, load_be32(areas), load_be32(areas + 4));
        return;
    }
    // The lists may be inside the areas that they describe.
    uint32_t lengths[LIST_ENTRY_LIMIT];
    for (uint32_t i = 0; i < self.count; i++)
        lengths[i] = length_of_element(&self, i);
    for (uint32_t i = 0; i < self.count; i++)
        if (!free_area(&self.request, load_be32(areas + 4 * i), lengths[i]))
            return;
}

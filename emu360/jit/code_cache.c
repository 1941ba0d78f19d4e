// 1. Each byte that a region in the directory relies on is marked in the storage's shadow, or else
//    is noted as patched and is read again by the region each time.
// 2. A store into marked bytes drops every region whose bounds it touches. If the program made the
//    store, those bytes are patched from then on, so the same store never drops a region twice.
// 3. Marks may outlast their regions. The first store there removes them and does no harm.
// 4. A dropped region's code stays until the cache is emptied, and that happens only between runs
//    of translated code. So a region can drop itself and still find its way out.
#include "emu360/jit/code_cache.h"

#include "emu360/base/memory.h"
#include "emu360/cpu/shadow.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    MIN_CODE_BYTES = 4096,
    DEFAULT_CODE_BYTES = 32 << 20,
    MAX_CODE_BYTES = 1 << 30,
    MAX_REGIONS = 1 << 16,
    NODE_PRICE = 64,      // Instructions that must run to pay for translating one,
    CREDIT_NODES = 20000, // once this many are unpaid.
    DETOUR_VISITS = 8,    // Most hand-overs happen once, and what follows them has a region anyway.
    FREE_DROPS = 4,       // In one block, before its code has to earn translation
    VISITS_PER_DROP = 16, // by this many more visits for each further drop.
};

static const size_t notes_bytes = STORAGE_BYTES * sizeof(address_notes);

static void drop_region(code_cache *self, size_t number) {
    code_directory *directory = self->context.memory.directory;
    directory->entries[self->regions[number].entry_address] = 0;
    directory->code_changed = EXIT_CODE_CHANGED >> EXIT_CODE_SHIFT;
    self->regions[number] = self->regions[--self->region_count];
}

// What the program writes is a patch. What the host writes is a new program.
static void note_change(code_cache *self, uint32_t low, uint32_t high) {
    for (uint32_t address = low; address < high; address++) {
        if (self->guest_is_running)
            self->notes[address].is_patched = true;
        else
            self->notes[address] = (address_notes){0};
    }
}

static void drop_regions_touching(void *context, uint32_t address, uint32_t length) {
    code_cache *self = context;
    uint32_t end = address + length, low = end, high = address;
    for (size_t number = self->region_count; number-- > 0;) {
        region_bounds bounds = self->regions[number];
        if (bounds.low >= end || bounds.high <= address)
            continue;
        low = bounds.low < low ? bounds.low : low;
        high = bounds.high > high ? bounds.high : high;
        drop_region(self, number);
    }
    low = low > address ? low : address;
    high = high < end ? high : end;
    if (low >= high)
        return;
    note_change(self, low, high);
    for (uint32_t block = low / STORAGE_BLOCK_BYTES; block * STORAGE_BLOCK_BYTES < high; block++)
        if (self->drops[block] < UINT8_MAX)
            self->drops[block]++;
}

// The path is the one that perf looks for. Another user may have been there first, so the file must
// be new.
static FILE *open_perf_map(void) {
    char path[64];
    snprintf(path, sizeof path, "/tmp/perf-%ld.map", (long)getpid());
    unlink(path);
    return fopen(path, "wxe");
}

static uint32_t code_bytes(engine_options options) {
    uint32_t bytes = options.code_cache_bytes ? options.code_cache_bytes : DEFAULT_CODE_BYTES;
    return bytes < MIN_CODE_BYTES   ? MIN_CODE_BYTES
           : bytes > MAX_CODE_BYTES ? MAX_CODE_BYTES
                                    : bytes;
}

code_cache *code_cache_new(storage *main_storage, engine_options options) {
    code_memory memory;
    bool is_profiled = getenv("TP360_PERF_MAP");
    if (!x86_host_is_suitable() || !code_memory_open(&memory, code_bytes(options), is_profiled))
        return NULL;
    address_notes *notes = mmap(NULL, notes_bytes, PROT_READ | PROT_WRITE,
                                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (notes == MAP_FAILED) {
        code_memory_close(&memory);
        return NULL;
    }
    madvise(notes, notes_bytes, MADV_NOHUGEPAGE);
    code_cache *self = allocate(sizeof *self);
    self->context.main_storage = main_storage;
    self->context.guest =
        (guest_code){storage_bytes(main_storage), notes, options.strict_360, main_storage};
    self->context.routines = gateway_write(&memory.code, storage_bytes(main_storage));
    self->context.memory = memory;
    self->gateway_bytes = memory.code.used;
    self->notes = notes;
    self->is_eager = options.eager;
    self->perf_map = is_profiled ? open_perf_map() : NULL;
    self->name_address = options.name_address;
    self->namer_context = options.namer_context;
    storage_observe_code(main_storage, drop_regions_touching, self);
    return self;
}

static void empty(code_cache *self) {
    while (self->region_count)
        drop_region(self, self->region_count - 1);
    storage_unmark_all_code(self->context.main_storage);
    self->context.memory.code.used = self->gateway_bytes;
    self->context.memory.code.is_full = false;
}

void code_cache_destroy(code_cache *self) {
    if (!self)
        return;
    storage_observe_code(self->context.main_storage, NULL, NULL);
    storage_unmark_all_code(self->context.main_storage);
    if (self->perf_map)
        fclose(self->perf_map);
    code_memory_close(&self->context.memory);
    munmap(self->notes, notes_bytes);
    free(self->regions);
    free(self);
}

static void rely_on(code_cache *self, region_bounds *bounds, uint32_t address, uint32_t length) {
    for (uint32_t at = address; at < address + length; at++)
        if (!self->notes[at].is_patched)
            storage_mark_code(self->context.main_storage, at, 1);
    bounds->low = address < bounds->low ? address : bounds->low;
    bounds->high = address + length > bounds->high ? address + length : bounds->high;
}

static void enter_in_directory(code_cache *self, const region *source, uint32_t offset) {
    uint32_t address = source->nodes[source->entry].address;
    region_bounds bounds = {address, address, address};
    rely_on(self, &bounds, address, 1);
    for (const region_node *node = source->nodes; node < source->nodes + source->count; node++) {
        if (node->give_up) // It relies on nothing, and may well be data.
            continue;
        self->notes[node->address].visits = 0;
        rely_on(self, &bounds, node->address, node->length);
        if (node->subject_address != node->address)
            rely_on(self, &bounds, node->subject_address, node->fields.length);
        if (node->constant_bytes)
            rely_on(self, &bounds, node->constant_address, node->constant_bytes);
    }
    self->regions =
        grow_array(self->regions, &self->region_capacity, self->region_count + 1, sizeof bounds);
    self->regions[self->region_count++] = bounds;
    self->context.memory.directory->entries[address] = offset;
    self->translations++;
}

static void name_for_perf(const code_cache *self, uint32_t address, uint32_t offset) {
    const x86_code *code = &self->context.memory.code;
    char name[32];
    if (!self->name_address || !self->name_address(self->namer_context, address, name, sizeof name))
        snprintf(name, sizeof name, "%06" PRIX32, address);
    fprintf(self->perf_map, "%" PRIxPTR " %" PRIx32 " s360_%s\n",
            (uintptr_t)code->executable + offset, code->used - offset, name);
    fflush(self->perf_map);
}

static uint32_t translate(code_cache *self, const cpu_state *cpu) {
    region_find(&self->scratch, &self->context.guest, cpu);
    uint32_t offset =
        self->region_count < MAX_REGIONS ? translate_region(&self->context, &self->scratch) : 0;
    if (!offset) {
        empty(self);
        offset = translate_region(&self->context, &self->scratch);
    }
    if (!offset) { // The region is larger than the whole cache.
        empty(self);
        return 0;
    }
    enter_in_directory(self, &self->scratch, offset);
    if (self->perf_map)
        name_for_perf(self, cpu->address, offset);
    return offset;
}

// A translation costs as much as interpreting its instructions some hundreds of times. That is
// repaid at once as a rule, but not where programs keep replacing each other.
static unsigned visits_wanted(const code_cache *self, uint32_t address, bool is_detour) {
    unsigned drops = self->drops[address / STORAGE_BLOCK_BYTES];
    unsigned visits = is_detour ? DETOUR_VISITS : 0;
    if (drops > FREE_DROPS)
        visits += (drops - FREE_DROPS) * VISITS_PER_DROP;
    return self->is_eager ? 0 : visits < UINT8_MAX ? visits : UINT8_MAX;
}

// The budget does not count translation, so the price keeps a program that is always somewhere new
// from holding the CPU.
uint32_t code_cache_visit(code_cache *self, const cpu_state *cpu, bool is_detour,
                          uint64_t executed) {
    address_notes *notes = &self->notes[cpu->address];
    if (notes->visits < visits_wanted(self, cpu->address, is_detour)) {
        notes->visits++;
        return 0;
    }
    if (self->paid_up_at > executed + CREDIT_NODES * NODE_PRICE && !self->is_eager)
        return 0;
    uint32_t offset = translate(self, cpu);
    self->paid_up_at = (self->paid_up_at > executed ? self->paid_up_at : executed) +
                       (uint64_t)self->scratch.count * NODE_PRICE;
    return offset;
}

void code_cache_distrust(code_cache *self, uint32_t address, unsigned guessed_register) {
    self->notes[address].distrusted |= (uint16_t)(1 << guessed_register);
    for (size_t number = self->region_count; number-- > 0;)
        if (self->regions[number].entry_address == address)
            drop_region(self, number);
}

// A module file holds the merged object and the overlay tree, not addresses: reading one lays it
// out again. So the reader has only the invariants of object.h to check.
#include "emu360/link/module_file.h"

#include "emu360/base/memory.h"
#include "emu360/link/layout.h"

#include <xxhash.h>

static const uint8_t signature[8] = {0x89, 'T', 'P', '3', '6', '0', 'L', 'M'};

enum {
    FORMAT_VERSION = 1,
    HEADER_BYTES = sizeof signature + 4,
    CHECKSUM_BYTES = 8,
};

static void put(buffer *out, size_t value) {
    store_be32(buffer_extend(out, 4), (uint32_t)value);
}

static void put_bytes(buffer *out, const void *bytes, size_t length) {
    put(out, length);
    buffer_append(out, bytes, length);
}

static void put_name(buffer *out, const char *name) {
    put_bytes(out, name, strlen(name));
}

static void put_all(buffer *out, const uint32_t *values, size_t count) {
    for (size_t at = 0; at < count; at++)
        put(out, values[at]);
}

#define PUT(out, ...)                                                                              \
    put_all(out, (const uint32_t[]){__VA_ARGS__}, COUNT_OF(((const uint32_t[]){__VA_ARGS__})))

static void put_object(buffer *out, const link_object *object) {
    put(out, object->symbol_count);
    for (size_t at = 0; at < object->symbol_count; at++) {
        const link_symbol *symbol = &object->symbols[at];
        put_name(out, symbol->name);
        PUT(out, symbol->kind, symbol->length, symbol->alignment, symbol->section, symbol->offset,
            symbol->segment, symbol_has_storage(symbol) ? symbol->rank : 0);
        put_bytes(out, symbol->text.data, symbol->text.length);
    }
    put(out, object->constant_count);
    for (size_t at = 0; at < object->constant_count; at++) {
        const address_constant *constant = &object->constants[at];
        PUT(out, constant->section, constant->offset, constant->target, constant->kind,
            constant->length, constant->subtract);
    }
    put_bytes(out, object->strings.data, object->strings.length);
    put(out, object->line_count);
    for (size_t at = 0; at < object->line_count; at++) {
        const object_line *line = &object->lines[at];
        PUT(out, line->section, line->offset, line->length, line->line, line->file_at,
            line->text_at);
    }
    PUT(out, object->entry_symbol, object->entry_offset);
}

void module_file_encode(const load_module *module, buffer *out) {
    size_t start = out->length;
    buffer_append(out, signature, sizeof signature);
    put(out, FORMAT_VERSION);
    put_name(out, module->name);
    PUT(out, module->usability, module->executable, module->only_loadable);
    put(out, module->alias_count);
    for (size_t at = 0; at < module->alias_count; at++)
        put_name(out, module->aliases[at].name);
    put(out, module->segment_count - 1);
    for (size_t at = 1; at < module->segment_count; at++)
        PUT(out, module->details->segments[at].parent, module->details->segments[at].region);
    put_object(out, &module->details->object);
    uint64_t checksum = XXH3_64bits(out->data + start, out->length - start);
    store_be64(buffer_extend(out, CHECKSUM_BYTES), checksum);
}

// After the first fault every read gives zeros.
typedef struct {
    byte_span rest;
    bool is_bad;
} file_reader;

static bool require(file_reader *self, bool condition) {
    self->is_bad |= !condition;
    return !self->is_bad;
}

static byte_span take(file_reader *self, size_t length) {
    if (!require(self, length <= self->rest.length))
        return (byte_span){self->rest.data, 0};
    self->rest = (byte_span){self->rest.data + length, self->rest.length - length};
    return (byte_span){self->rest.data - length, length};
}

static uint32_t get(file_reader *self, size_t most) {
    byte_span word = take(self, 4);
    uint32_t value = word.length ? load_be32(word.data) : 0;
    return require(self, value <= most) ? value : 0;
}

static uint32_t get_index(file_reader *self, size_t count) {
    return require(self, count > 0) ? get(self, count - 1) : 0;
}

static void get_name(file_reader *self, char *name) {
    byte_span text = take(self, get(self, NAME_BYTES));
    for (size_t at = 0; at < text.length; at++)
        require(self, text.data[at] >= ' ');
    memcpy(name, text.data, text.length);
    name[text.length] = '\0';
}

static void get_segments(file_reader *self, load_module *module) {
    for (size_t left = get(self, SEGMENT_LIMIT - 1); left && !self->is_bad; left--) {
        const module_segment *segments = module->details->segments;
        uint32_t parent = get_index(self, module->segment_count);
        uint32_t region = get_index(self, REGION_LIMIT);
        require(self, region >= segments[module->segment_count - 1].region &&
                          (!parent || segments[parent].region == region) &&
                          module->usability == MODULE_NOT_REUSABLE);
        load_module_add_segment(module, parent, region);
    }
}

static bool is_section(const link_object *object, uint32_t number) {
    return number < object->symbol_count && object->symbols[number].kind == SYMBOL_SECTION;
}

static void get_symbols(file_reader *self, link_object *object, size_t segment_count) {
    for (size_t left = get(self, SYMBOL_LIMIT + 1); left && !self->is_bad; left--) {
        link_symbol symbol = {0};
        get_name(self, symbol.name);
        symbol.kind = (symbol_kind)get(self, SYMBOL_PSEUDO_REGISTER);
        symbol.length = get(self, 1 << 24);
        symbol.alignment = get(self, ALIGNMENT_LIMIT);
        symbol.section = get(self, UINT32_MAX);
        symbol.offset = get(self, UINT32_MAX);
        symbol.segment = get_index(self, segment_count);
        symbol.rank = get(self, SYMBOL_LIMIT);
        byte_span text = take(self, get(self, symbol.kind == SYMBOL_SECTION ? symbol.length : 0));
        require(self, symbol.alignment > 0 && (*symbol.name || symbol_has_storage(&symbol)));
        buffer_append(&symbol.text, text.data, text.length);
        object_add_symbol(object, symbol);
    }
    for (size_t at = 0; at < object->symbol_count; at++)
        require(self, object->symbols[at].kind != SYMBOL_LABEL ||
                          is_section(object, object->symbols[at].section));
}

static void get_constants(file_reader *self, link_object *object) {
    for (size_t left = get(self, UINT32_MAX); left && !self->is_bad; left--) {
        address_constant constant = {.section = get(self, UINT32_MAX)};
        constant.offset = get(self, MODULE_LIMIT_BYTES);
        constant.target = get(self, UINT32_MAX);
        constant.kind = (uint8_t)get(self, CONSTANT_CXD);
        constant.length = (uint8_t)get(self, 4);
        constant.subtract = get(self, 1);
        require(self,
                is_section(object, constant.section) && constant.length &&
                    constant.offset + constant.length <=
                        object->symbols[constant.section].text.length &&
                    (constant.kind == CONSTANT_CXD || constant.target < object->symbol_count));
        object_add_constant(object, constant);
    }
}

static void get_lines(file_reader *self, link_object *object) {
    byte_span strings = take(self, get(self, UINT32_MAX));
    require(self, !strings.length || strings.data[strings.length - 1] == 0);
    buffer_append(&object->strings, strings.data, strings.length);
    size_t count = get(self, self->rest.length / sizeof(object_line));
    object->lines = allocate((count + 1) * sizeof(object_line));
    object->line_count = object->line_capacity = count;
    for (object_line *line = object->lines; line < object->lines + count; line++) {
        line->section = get(self, UINT32_MAX);
        line->offset = get(self, UINT32_MAX);
        line->length = get(self, UINT32_MAX);
        line->line = get(self, UINT32_MAX);
        line->file_at = get_index(self, strings.length);
        line->text_at = get_index(self, strings.length);
        require(self, is_section(object, line->section));
    }
}

static bool get_module(file_reader *self, load_module *module) {
    get_name(self, module->name);
    module->usability = (module_usability)get(self, MODULE_REENTERABLE);
    module->executable = get(self, 1);
    module->only_loadable = get(self, 1);
    for (size_t left = get(self, ALIAS_LIMIT); left; left--) {
        char name[NAME_BYTES + 1];
        get_name(self, name);
        load_module_add_alias(module, name);
    }
    get_segments(self, module);
    link_object *object = &module->details->object;
    get_symbols(self, object, module->segment_count);
    get_constants(self, object);
    get_lines(self, object);
    object->has_entry = true;
    object->entry_symbol = get_index(self, object->symbol_count);
    object->entry_offset = get(self, UINT32_MAX);
    return require(self, self->rest.length == 0) && module_lay_out(module, &(link_log){0});
}

bool module_file_recognize(byte_span file) {
    return file.length >= sizeof signature && memcmp(file.data, signature, sizeof signature) == 0;
}

static bool check_envelope(byte_span file, failure *why) {
    if (!module_file_recognize(file))
        return fail(why, "this is not a load module; make one with 'tp360 link'");
    if (file.length < HEADER_BYTES + CHECKSUM_BYTES)
        return fail(why, "the load module is cut short; link it again");
    uint32_t version = load_be32(file.data + sizeof signature);
    if (version != FORMAT_VERSION)
        return fail(why, "the load module has format %u, and this tp360 reads %d; link it again",
                    version, FORMAT_VERSION);
    size_t length = file.length - CHECKSUM_BYTES;
    return XXH3_64bits(file.data, length) == load_be64(file.data + length) ||
           fail(why, "the load module is damaged (its checksum is wrong); link it again");
}

load_module *module_file_decode(byte_span file, failure *why) {
    if (!check_envelope(file, why))
        return NULL;
    file_reader reader = {
        .rest = {file.data + HEADER_BYTES, file.length - HEADER_BYTES - CHECKSUM_BYTES}};
    load_module *module = load_module_new();
    if (get_module(&reader, module))
        return module;
    load_module_destroy(module);
    failure_set(why, "the load module is damaged (its parts do not agree); link it again");
    return NULL;
}

// Encodes machine instructions from the shapes in the instruction table.
#include "emu360/asm/listing.h"
#include "emu360/asm/program.h"

// What may stand before the base register in a storage operand's parentheses.
typedef enum {
    INNER_NOTHING,
    INNER_INDEX,
    INNER_LENGTH,       // 1 to 256
    INNER_SHORT_LENGTH, // 1 to 16
} inner_field;

typedef struct {
    scanner *in;
    const instruction_info *info;
    uint8_t bytes[INSTRUCTION_MAX_BYTES];
} encoder;

static uint8_t read_field(scanner *in, const char *what) {
    return (uint8_t)asm_absolute(in, what, 0, REGISTER_COUNT - 1);
}

static void set_high(encoder *self, const char *what) {
    self->bytes[1] |= (uint8_t)(read_field(self->in, what) << 4);
}

static void set_low(encoder *self, const char *what) {
    self->bytes[1] |= read_field(self->in, what);
}

static void comma(encoder *self) {
    asm_expect(self->in, ',');
}

static void check_alignment(encoder *self, const expression *address) {
    assembler *owner = self->in->owner;
    const value *target = &address->value;
    bool must_align = owner->options->strict_360 || self->info->flags & ALIGNED;
    if (must_align && is_address(target) && !target->is_unknown &&
        (uint32_t)target->number % self->info->alignment)
        asm_report(owner, SEVERITY_WARNING, address->start,
                   "%s needs an operand whose address is a multiple of %d", self->info->mnemonic,
                   self->info->alignment);
}

// Encodes D(X,B), D(L,B) or their short forms at `bytes[place]`. Returns X, or L less 1.
static uint8_t read_storage(encoder *self, size_t place, inner_field inner) {
    scanner *in = self->in;
    expression address = asm_expression(in);
    int32_t most = inner == INNER_LENGTH ? 256 : 16, field = -1, base = -1;
    if (scan_if(in, '(')) {
        if (inner == INNER_INDEX && *in->at != ',')
            field = read_field(in, "index register");
        else if (inner != INNER_NOTHING && *in->at != ',')
            field = asm_absolute(in, "length", 0, most);
        if (scan_if(in, ',') || inner == INNER_NOTHING)
            base = read_field(in, "base register");
        asm_expect(in, ')');
    }
    if (base >= 0) {
        int32_t displacement = asm_require_absolute(
            in, &address, "displacement before a base register", 0, DISPLACEMENT_LIMIT - 1);
        store_be16(self->bytes + place, (uint16_t)(base << 12 | displacement));
    } else {
        store_be16(self->bytes + place, asm_resolve_address(in, &address));
        if (field <= 0)
            check_alignment(self, &address);
    }
    bool is_first_of_two = place == 2 && self->info->shape >= SHAPE_SS;
    asm_list_address(in->owner, is_first_of_two || self->info->shape == SHAPE_SI ? 0 : 1,
                     &address.value);
    if (inner < INNER_LENGTH)
        return (uint8_t)(field < 0 ? 0 : field);
    if (field < 0 && address.length > (uint32_t)most)
        asm_object(in, address.start, "the implied length is %u, and %s takes %d at most",
                   address.length, self->info->mnemonic, most);
    field = field < 0 ? (int32_t)address.length : field;
    return (uint8_t)(field > 0 && field <= most ? field - 1 : 0);
}

static void encode_area(encoder *self, operation which) {
    scanner *in = self->in;
    self->bytes[1] |= read_storage(self, 2, INNER_INDEX);
    if (!scan_if(in, ',')) {
        store_be16(self->bytes + 4, which == OP_XPRNT ? 133 : which == OP_XDUMP ? 4 : 80);
    } else if (*in->at == '(' &&
               strlen(asm_entry_end(in->at + 1, strchr(in->at, '\0'), DIALECT_PLAIN)) == 1) {
        in->at++;
        self->bytes[4] = (uint8_t)(read_field(in, "register") << 4);
        asm_expect(in, ')');
    } else {
        read_storage(self, 4, INNER_NOTHING);
    }
}

static void encode_register_first(encoder *self, const mnemonic_meaning *meaning) {
    operand_shape shape = self->info->shape;
    if (meaning->has_mask) {
        self->bytes[1] = (uint8_t)(meaning->mask << 4);
    } else {
        set_high(self, shape == SHAPE_RR_MASK || shape == SHAPE_RX_MASK ? "mask" : "register");
        if (shape == SHAPE_R)
            return;
        comma(self);
    }
    if (shape == SHAPE_RR || shape == SHAPE_RR_MASK) {
        set_low(self, "register");
    } else if (shape == SHAPE_RX || shape == SHAPE_RX_MASK) {
        self->bytes[1] |= read_storage(self, 2, INNER_INDEX);
    } else {
        if (shape != SHAPE_RS_SHIFT) {
            set_low(self, shape == SHAPE_RS_MASK ? "mask" : "register");
            comma(self);
        }
        read_storage(self, 2, INNER_NOTHING);
    }
}

static void encode_storage_first(encoder *self) {
    operand_shape shape = self->info->shape;
    if (shape == SHAPE_S || shape == SHAPE_SI)
        read_storage(self, 2, INNER_NOTHING);
    else if (shape == SHAPE_SS)
        self->bytes[1] = read_storage(self, 2, INNER_LENGTH);
    else
        self->bytes[1] = (uint8_t)(read_storage(self, 2, INNER_SHORT_LENGTH) << 4);
    if (shape == SHAPE_S)
        return;
    comma(self);
    if (shape == SHAPE_SI) {
        self->bytes[1] = (uint8_t)asm_absolute(self->in, "immediate byte", INT8_MIN, UINT8_MAX);
        return;
    }
    self->bytes[1] |=
        read_storage(self, 4, shape == SHAPE_SS_TWO ? INNER_SHORT_LENGTH : INNER_NOTHING);
    if (shape == SHAPE_SS_ROUND) {
        comma(self);
        set_low(self, "rounding digit");
    }
}

static void check_registers(encoder *self) {
    const instruction_info *info = self->info;
    const char *operand = self->in->owner->current.operand;
    if (registers_are_valid(info->shape, info->flags, self->bytes[1] >> 4, self->bytes[1] & 15U))
        return;
    if (!(info->flags & FLOATING))
        asm_object(self->in, operand, "%s works on a pair, so it needs an even register",
                   info->mnemonic);
    else if (info->flags & (R1_PAIR | R2_PAIR))
        asm_object(self->in, operand,
                   "%s needs floating-point register 0 or 4 for an extended operand, and 0, 2, 4 "
                   "or 6 for any other",
                   info->mnemonic);
    else
        asm_object(self->in, operand, "the floating-point registers are 0, 2, 4 and 6");
}

static void encode(encoder *self, const mnemonic_meaning *meaning) {
    scanner *in = self->in;
    if (meaning->operation == OP_XDUMP && (scan_is_done(in) || *in->at == ','))
        self->info = &instruction_infos[OP_XDUMP_REGISTERS];
    store_be16(self->bytes, self->info->opcode);
    operand_shape shape = self->info->shape;
    if (shape == SHAPE_NONE)
        return;
    if (shape == SHAPE_I)
        self->bytes[1] = (uint8_t)asm_absolute(in, "immediate byte", 0, UINT8_MAX);
    else if (shape == SHAPE_AREA)
        encode_area(self, meaning->operation);
    else if (shape < SHAPE_SI)
        encode_register_first(self, meaning);
    else
        encode_storage_first(self);
    asm_expect_end(in);
    check_registers(self);
}

void asm_instruction(scanner *in, const mnemonic_meaning *meaning) {
    assembler *owner = in->owner;
    program *state = owner->program;
    encoder self = {in, meaning->info, {0}};
    uint8_t length = instruction_length((uint8_t)(meaning->info->opcode >> 8));
    asm_align(owner, 2, true);
    asm_define_label(owner, (symbol_attributes){length, 0, 'I'});
    state->instruction_length = length;
    // Layout needs nothing of the operands but their literals.
    if (state->is_final || strchr(in->at, '='))
        encode(&self, meaning);
    if (asm_has_room(owner, length))
        asm_emit(owner, self.bytes, length);
}

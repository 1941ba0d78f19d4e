// The usual case of an instruction that is otherwise a call. It runs in line, with R8 to R11
// borrowed from the guest. Before it changes anything it may decline, and then the call is made.
#include "emu360/jit/lowering.h"

static void transfer_borrowed(lowering *self, bool to_frame) {
    for (unsigned number = 0; number < 16; number++) {
        x86_operand home = guest(self, number), slot = frame_register(number);
        if (home.kind == X86_REGISTER && home.base >= R8 && home.base <= R11)
            EMIT(self->code, MOV, to_frame ? slot : home, to_frame ? home : slot);
    }
}

void shortcut_begin(lowering *self) {
    self->declined = (x86_label){0};
    transfer_borrowed(self, true);
}

void decline_if(lowering *self, x86_condition condition) {
    x86_jump(self->code, condition, &self->declined);
}

bool shortcut_end(lowering *self) {
    x86_label done = {0};
    transfer_borrowed(self, false);
    if (!self->declined.offset)
        return true;
    x86_jump(self->code, ALWAYS, &done);
    x86_place(self->code, &self->declined);
    transfer_borrowed(self, false);
    lower_call(self);
    x86_place(self->code, &done);
    return true;
}

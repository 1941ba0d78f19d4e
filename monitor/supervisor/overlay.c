// Planned overlay: SEGLD, SEGWT and the branch through an entry table. The linkage editor's code
// knows the tables; it works here on a host copy of the module, of which only the changes return.
#include "monitor/supervisor/programs.h"

static segment_result load_segment(task *caller, uint32_t item, bool checks_requester) {
    supervisor *system = caller->system;
    item &= ADDRESS_MASK;
    const module_copy *copy = copy_containing(caller->step, item);
    if (!copy || !copy->pristine || copy->program->module->segment_count < 2)
        return SEGMENT_NO_SUCH_ITEM;
    const load_module *module = copy->program->module;
    uint32_t requester = caller->cpu.address - caller->instruction_length - copy->origin;
    segment_request request = {.item_offset = item - copy->origin,
                               .requester_offset = checks_requester && requester < module->length
                                                       ? requester
                                                       : ANY_REQUESTER};
    uint8_t *image =
        memcpy(reallocate(NULL, module->length), system->bytes + copy->origin, module->length);
    segment_result result = load_module_load_segment(module, image, copy->origin, &request);
    storage_update(system, copy->origin, image, module->length);
    free(image);
    return result;
}

static void report(task *caller, segment_result result) {
    if (result == SEGMENT_TABLE_DAMAGED)
        task_abend(caller, SYSTEM_ABEND(0x12D), "the overlay segment table has been overwritten");
    else if (result == SEGMENT_EXCLUSIVE)
        task_abend(caller, SYSTEM_ABEND(0x425), "the segment would overlay the one that wants it");
}

void svc_segment_load(task *caller, void *context) {
    (void)context;
    if (caller->cpu.gpr[1] >> 24)
        report(caller, load_segment(caller, caller->cpu.gpr[1], true));
}

void svc_overlay_branch(task *caller, void *context) {
    (void)context;
    segment_result result = load_segment(caller, caller->cpu.gpr[15], false);
    if (result == SEGMENT_NO_SUCH_ITEM)
        task_abend(caller, SYSTEM_ABEND(0x22D), "register 15 does not address an overlay entry");
    else
        report(caller, result);
}

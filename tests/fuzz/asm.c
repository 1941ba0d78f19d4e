// Any bytes as a source file, with the supplied macros at hand. The length picks the options.
#include "emu360/asm/assembler.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *folder = SOURCE_ROOT "/monitor/maclib";
    assembler_options options = {.macro_folders = &folder,
                                 .macro_folder_count = 1,
                                 .want_listing = size % 2,
                                 .strict_360 = size % 8 == 0};
    assembly *result = assemble("fuzz.asm", (byte_span){data, size}, &options);
    assert(result->deck.length % 80 == 0);
    assert(result->severity >= 8 || result->deck.length);
    assert(!result->severity == !result->diagnostics.length);
    assembly_destroy(result);
    return 0;
}

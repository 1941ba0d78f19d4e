#include "emu360/jit/code_memory.h"

#include <sys/mman.h>
#include <unistd.h>

enum {
    READ_WRITE = PROT_READ | PROT_WRITE,
    PAGE_BYTES = 4096,
    DIRECTORY_BYTES = (sizeof(code_directory) + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES,
};

static void *map(void *address, size_t bytes, int access, int flags, int file) {
    void *mapping = mmap(address, bytes, access, flags, file, 0);
    return mapping == MAP_FAILED ? NULL : mapping;
}

static bool map_from_file(x86_code *code, void *address) {
    int file = memfd_create("translated code", MFD_CLOEXEC);
    if (file < 0)
        return false;
    if (ftruncate(file, code->capacity) == 0) {
        code->executable =
            map(address, code->capacity, PROT_READ | PROT_EXEC, MAP_SHARED | MAP_FIXED, file);
        code->writable = map(NULL, code->capacity, READ_WRITE, MAP_SHARED, file);
    }
    close(file);
    return code->executable && code->writable;
}

// perf looks for a map of names only where code has no file. Hardened hosts refuse this way.
static bool map_anonymously(x86_code *code, void *address) {
    code->writable = map(NULL, code->capacity, READ_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1);
    code->executable = address;
    return code->writable &&
           mremap(code->writable, 0, code->capacity, MREMAP_MAYMOVE | MREMAP_FIXED, address) ==
               address &&
           mprotect(address, code->capacity, PROT_READ | PROT_EXEC) == 0;
}

bool code_memory_open(code_memory *self, uint32_t capacity_bytes, bool is_profiled) {
    *self = (code_memory){.code.capacity = capacity_bytes};
    self->directory = map(NULL, (size_t)DIRECTORY_BYTES + capacity_bytes, READ_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1);
    if (!self->directory)
        return false;
    // A huge page would be cleared for the sake of a few entries.
    madvise(self->directory, DIRECTORY_BYTES, MADV_NOHUGEPAGE);
    void *address = (uint8_t *)self->directory + DIRECTORY_BYTES;
    if (is_profiled ? map_anonymously(&self->code, address) : map_from_file(&self->code, address))
        return true;
    code_memory_close(self);
    return false;
}

void code_memory_close(code_memory *self) {
    if (self->directory)
        munmap(self->directory, (size_t)DIRECTORY_BYTES + self->code.capacity);
    if (self->code.writable)
        munmap(self->code.writable, self->code.capacity);
    *self = (code_memory){0};
}

#include "emu360/jit/code_memory.h"

#include <sys/mman.h>
#include <unistd.h>

enum {
    PAGE_BYTES = 4096,
    DIRECTORY_BYTES = (sizeof(code_directory) + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES,
};

static void *map(void *address, size_t bytes, int access, int flags, int file) {
    void *mapping = mmap(address, bytes, access, flags, file, 0);
    return mapping == MAP_FAILED ? NULL : mapping;
}

static bool map_all(code_memory *self, int file) {
    const int read_write = PROT_READ | PROT_WRITE;
    size_t bytes = self->code.capacity;
    self->directory = map(NULL, DIRECTORY_BYTES + bytes, read_write,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1);
    if (!self->directory || ftruncate(file, (off_t)bytes) != 0)
        return false;
    // A huge page would be cleared for the sake of a few entries.
    madvise(self->directory, DIRECTORY_BYTES, MADV_NOHUGEPAGE);
    self->code.executable = map((uint8_t *)self->directory + DIRECTORY_BYTES, bytes,
                                PROT_READ | PROT_EXEC, MAP_SHARED | MAP_FIXED, file);
    self->code.writable = map(NULL, bytes, read_write, MAP_SHARED, file);
    return self->code.executable && self->code.writable;
}

bool code_memory_open(code_memory *self, uint32_t capacity_bytes) {
    *self = (code_memory){.code.capacity = capacity_bytes};
    int file = memfd_create("translated code", MFD_CLOEXEC);
    if (file < 0)
        return false;
    bool is_mapped = map_all(self, file);
    close(file);
    if (!is_mapped)
        code_memory_close(self);
    return is_mapped;
}

void code_memory_close(code_memory *self) {
    if (self->directory)
        munmap(self->directory, (size_t)DIRECTORY_BYTES + self->code.capacity);
    if (self->code.writable)
        munmap(self->code.writable, self->code.capacity);
    *self = (code_memory){0};
}

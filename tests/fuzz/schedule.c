// Any file is a schedule or is refused; a schedule's flights are in order and have their rows.
#include "apps/reservations/tool/schedule.h"

#include <assert.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    int descriptor = memfd_create("schedule", 0);
    ssize_t written = write(descriptor, data, size);
    assert(written == (ssize_t)size);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    schedule_source source = {.path = path, .complaints = fopen("/dev/null", "w")};
    schedule plan = {0};
    bool is_read = schedule_read(&plan, &source, &(failure){0});
    for (size_t at = 0; is_read && at < plan.count; at++) {
        const scheduled_flight *flight = &plan.flights[at];
        assert(!at || compare_flight_keys(flight - 1, flight) < 0);
        assert(((size_t)flight->first_row + flight->row_count) * ROW_BYTES <= plan.rows.length);
        assert(flight->departs >= 0 && flight->departs < 24 * 60);
    }
    schedule_clear(&plan);
    fclose(source.complaints);
    close(descriptor);
    return 0;
}

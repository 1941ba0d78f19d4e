#include "monitor/online/limits.h"

#define LIMIT(name) #name, offsetof(online_limits, name)

const limit_setting limit_settings[] = {
    {LIMIT(queued_requests), 2, 1 << 22, 65536, "Requests admitted and not yet ended"},
    {LIMIT(queued_kb), 256, 1 << 22, 65536, "The data of those requests"},
    {LIMIT(queue_wait_ms), 1, 3600000, 500,
     "A request that would wait longer than this for its start gets BUSY"},
    {LIMIT(terminal_requests), 1, 1 << 22, 8192, "Requests of one terminal that may be queued"},
    {LIMIT(running_transactions), 1, 8192, 1024, "Transactions that have a task at once"},
    {LIMIT(terminals), 1, 1 << 30, 1000000, "Terminals that are remembered"},
    {LIMIT(terminal_idle_s), 1, 1 << 30, 7 * 86400, "A terminal unused this long is removed"},
    {LIMIT(batch_hold_ms), 1, 1000, 5, "The longest that a batch job holds up a transaction"},
    {LIMIT(slow_ms), 1, 3600000, 1000, "A transaction whose reply takes longer is logged"},
    {LIMIT(dumps_per_minute), 1, 600, 10, "Abends beyond this rate leave no dump"},
    {LIMIT(dumps_kept), 1, 10000, 100, "The oldest dumps beyond this number are removed"},
    {0},
};

void online_limits_fill_defaults(online_limits *self) {
    for (const limit_setting *setting = limit_settings; setting->key; setting++) {
        uint32_t *field = (uint32_t *)((uint8_t *)self + setting->offset);
        if (!*field)
            *field = setting->usual;
    }
}

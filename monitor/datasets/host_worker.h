// A way to wait for the disk on another thread. Whoever owns the threads embeds one.
#pragma once

typedef struct host_worker {
    // Has a worker call `work`, and then the supervisor's thread call `done`, never from inside
    // this call. Both are always called.
    void (*run)(struct host_worker *self, void (*work)(void *context), void (*done)(void *context),
                void *context);
} host_worker;

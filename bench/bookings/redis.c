// Redis, spoken to in RESP.
#include "bench/bookings/peer.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>

enum {
    DIGIT_LIMIT = 20
};

// Returns the first digit. printf would cost more than the rest of the client.
static char *write_digits_before(char *end, uint64_t value) {
    do
        *--end = (char)('0' + value % 10);
    while (value /= 10);
    return end;
}

static void put_header(buffer *out, char kind, uint64_t count) {
    char text[DIGIT_LIMIT + 3] = {[DIGIT_LIMIT + 1] = '\r', '\n'};
    char *start = write_digits_before(text + DIGIT_LIMIT + 1, count);
    *--start = kind;
    buffer_append(out, start, (size_t)(text + sizeof text - start));
}

static void put_argument(buffer *out, argument given) {
    char digits[DIGIT_LIMIT];
    if (!given.text) {
        given.text = write_digits_before(digits + DIGIT_LIMIT, given.value);
        given.value = (uint64_t)(digits + DIGIT_LIMIT - given.text);
    }
    put_header(out, '$', given.value);
    buffer_append(out, given.text, given.value);
    buffer_append(out, "\r\n", 2);
}

static void encode(buffer *out, const stored_call *call, uint32_t ticket) {
    (void)ticket;
    put_header(out, '*', 3 + call->count);
    put_argument(out, (argument){"FCALL", strlen("FCALL")});
    put_argument(out, (argument){call->function, strlen(call->function)});
    put_argument(out, (argument){NULL, 0}); // The count of keys.
    for (uint32_t at = 0; at < call->count; at++)
        put_argument(out, call->arguments[at]);
}

static size_t decode(byte_span in, answer *found) {
    const uint8_t *line_end = memchr(in.data, '\n', in.length);
    if (!line_end)
        return 0;
    size_t line_bytes = (size_t)(line_end + 1 - in.data);
    if (in.data[0] != '$') {
        found->is_error = true;
        found->text = (byte_span){in.data, line_bytes};
        return line_bytes;
    }
    found->text = (byte_span){line_end + 1, strtoul((const char *)in.data + 1, NULL, 10)};
    size_t length = line_bytes + found->text.length + 2;
    return length <= in.length ? length : 0;
}

static process start(const char *port) {
    const char *folder = scratch_path("redis");
    mkdir(folder, 0700);
    return process_start(ARGUMENTS("redis-server", "--bind", "127.0.0.1", "--port", port, "--dir",
                                   folder, "--appendonly", "yes", "--appendfsync", "always",
                                   "--save", "", "--latency-tracking", "no",
                                   "--slowlog-log-slower-than", "-1"),
                         NULL);
}

static bool install(const char *port) {
    const char *library = process_run(ARGUMENTS("cat", PEER_SOURCE("redis.lua")), NULL).out;
    return process_run(ARGUMENTS("redis-cli", "-e", "-p", port, "-x", "FUNCTION", "LOAD"), library)
               .status == 0;
}

const peer redis_peer = {
    .name = "Redis",
    .speech = {STREAM_METHODS, .encode = encode, .decode = decode},
    .start = start,
    .install = install,
    .stop_signal = SIGTERM, // It then ends a rewriting child too.
};

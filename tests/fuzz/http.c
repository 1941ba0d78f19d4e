// The HTTP routes, with a real region behind them. The input is a byte of flags, then lines for the
// method, path, offset, Host, Origin, Content-Type and Authorization, then the body. An empty line
// stands for a value that passes, so that the fuzzer gets to what lies behind each check.
#include "tests/fuzz/region_rig.h"

#include "monitor/http/routes.h"

#include <cJSON.h>
#include <stdlib.h>
#include <unistd.h>

#define TOKEN "token"
#define PAGE "public"

enum {
    // Flags.
    WITH_KEYS = 1,
    WITH_ORIGIN = 2,
    PATH_SHIFT = 5,
};

static http_call call;

static void keep_reply(byte_span route, byte_span frame) {
    (void)route;
    call.errand.frame.length = 0;
    buffer_append(&call.errand.frame, frame.data, frame.length);
}

static key_ring *make_ring(event_log *log) {
    const char *folder = scratch_path("keys");
    key_pair server;
    allowed_client client = {.name = "alice", .may = EVERY_PERMISSION};
    token_hash((byte_span){(const uint8_t *)TOKEN, strlen(TOKEN)}, client.token_hash);
    failure why;
    bool made =
        server_key_provide(folder, &server, &why) && allowed_client_write(&client, folder, &why);
    key_ring *ring = made ? key_ring_new(folder, log, &why) : NULL;
    assert(ring);
    return ring;
}

static void make_sites(http_site sites[2], event_log *log) {
    scratch_file("web/index.html", PAGE);
    scratch_file("web/a/b", PAGE);
    scratch_file("web/.c", "hidden file");
    scratch_file("d", "outside the folder");
    int linked = symlink("..", scratch_path("web/e"));
    assert(linked == 0);
    sites[0] = sites[1] = (http_site){.web_folder = scratch_path("web"), .host_names = "a, b.c"};
    sites[WITH_KEYS].clients.ring = make_ring(log);
}

static const char *next_line(char **rest, const char *usual) {
    const char *line = strsep(rest, "\n");
    return line && *line ? line : usual;
}

static http_head read_head(uint8_t flags, char **rest) {
    static const char *const paths[8] = {
        "/api/transactions", "/api/transactions",       "/api/status", "/metrics",
        "/health",           "/api/jobs/JOB001/output", "/",           "/a/b"};
    http_head head = {.method = next_line(rest, flags >> PATH_SHIFT < 2 ? "POST" : "GET")};
    head.path = next_line(rest, paths[flags >> PATH_SHIFT]);
    head.offset = next_line(rest, NULL);
    head.host = next_line(rest, "localhost");
    head.origin = next_line(rest, flags & WITH_ORIGIN ? "http://localhost" : NULL);
    head.content_type = next_line(rest, "application/json");
    head.authorization = next_line(rest, "Bearer " TOKEN);
    return head;
}

static void check_answer(void) {
    assert(call.status >= 200 && call.content_type);
    if (call.file.content_type) {
        assert(call.file.size == strlen(PAGE));
    } else if (strcmp(call.content_type, "application/json") == 0) {
        cJSON *parsed = cJSON_ParseWithOpts(buffer_text(&call.answer), NULL, true);
        assert(cJSON_IsObject(parsed));
        cJSON_Delete(parsed);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const permissions everything = EVERY_PERMISSION;
    static region_rig *rig;
    static http_site sites[2];
    if (!rig) {
        rig = rig_new(keep_reply);
        make_sites(sites, rig->parts.log);
    }
    if (!size)
        return 0;
    char *text = memcpy(allocate(size), data + 1, size - 1), *rest = text;
    http_head head = read_head(data[0], &rest);
    call_begin(&call, &sites[data[0] & WITH_KEYS], &head);
    if (rest)
        call_add_body(&call, (byte_span){(uint8_t *)rest, size - 1 - (size_t)(rest - text)});
    call_end(&call);
    if (!call.status) {
        assert(!(data[0] & WITH_KEYS) || *call.errand.credential || !strcmp(head.path, "/health"));
        rig_submit(rig, &(sender){.route = {call.errand.route, 1}, .may = &everything},
                   buffer_span(&call.errand.frame));
        rig_await_replies(rig);
        call_take_reply(&call);
    }
    check_answer();
    call_free(&call);
    free(text);
    return 0;
}

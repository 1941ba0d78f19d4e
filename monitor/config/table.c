#include "monitor/config/table.h"

#include "emu360/base/text.h"
#include "monitor/ini/ini_file.h"
#include "monitor/site_store/site_store.h"

#include <assert.h>
#include <stdlib.h>
#include <strings.h>

static void *field_of(const setting *self, serve_settings *into) {
    return (char *)into + self->offset;
}

static bool as_text(const setting *self, const char *value, serve_settings *into, failure *why) {
    *(const char **)field_of(self, into) = value;
    return *value || fail(why, "needs a value");
}

static bool as_switch(const setting *self, const char *value, serve_settings *into, failure *why) {
    return ini_parse_switch(value, field_of(self, into)) ||
           fail(why, "is yes or no, not '%s'", value);
}

static bool as_number(const setting *self, const char *value, serve_settings *into, failure *why) {
    uint64_t number;
    if (!parse_unsigned(value, self->least, self->most, &number))
        return fail(why, "is a number from %u to %u, not '%s'", self->least, self->most, value);
    *(uint32_t *)field_of(self, into) = (uint32_t)number;
    return true;
}

// The operand lists the choices between bars.
static bool find_choice(const setting *self, const char *value, unsigned *index, failure *why) {
    const char *choice = self->operand;
    for (*index = 0; *choice; ++*index) {
        size_t length = strcspn(choice, "|");
        if (length == strlen(value) && strncasecmp(choice, value, length) == 0)
            return true;
        choice += length + (choice[length] == '|');
    }
    return fail(why, "is one of %s, not '%s'", self->operand, value);
}

// The field is true for the second choice.
static bool as_either(const setting *self, const char *value, serve_settings *into, failure *why) {
    unsigned index;
    bool found = find_choice(self, value, &index, why);
    *(bool *)field_of(self, into) = index;
    return found;
}

static bool as_level(const setting *self, const char *value, serve_settings *into, failure *why) {
    unsigned index;
    bool found = find_choice(self, value, &index, why);
    *(log_level *)field_of(self, into) = (log_level)index;
    return found;
}

static bool as_endpoint(const setting *self, const char *value, serve_settings *into,
                        failure *why) {
    if (strncmp(value, "tcp://", 6) != 0 && strncmp(value, "ipc://", 6) != 0)
        return fail(why, "is an endpoint such as tcp://127.0.0.1:3600 or ipc://PATH, not '%s'",
                    value);
    return as_text(self, value, into, why);
}

static bool as_http(const setting *self, const char *value, serve_settings *into, failure *why) {
    entrance_options *network = field_of(self, into);
    network->http = strcasecmp(value, "off") == 0 ? HTTP_OFF
                    : value == self->usual        ? HTTP_IF_FREE
                                                  : HTTP_REQUIRED;
    return network->http == HTTP_OFF || http_address_parse(value, &network->gateway.address, why);
}

// No failure quotes the value, which may hold a password.
static bool as_store(const setting *self, const char *value, serve_settings *into, failure *why) {
    char *place = site_store_describe(value, why);
    if (!place)
        return fail(why, "cannot be used: %s", why->text);
    free(place);
    return as_text(self, value, into, why);
}

static bool as_date(const setting *self, const char *value, serve_settings *into, failure *why) {
    struct tm given = {0};
    const char *end = strptime(value, "%Y-%m-%d", &given);
    int day = given.tm_mday;
    time_t midnight = timegm(&given);
    *(int32_t *)field_of(self, into) = (int32_t)(midnight / SECONDS_PER_DAY);
    into->service.fixed_date = true;
    return (end && !*end && given.tm_mday == day && midnight >= 0 && given.tm_year < 200) ||
           fail(why, "takes a date from 1970 to 2099 such as 2013-01-31, not '%s'", value);
}

#define AT(field) offsetof(serve_settings, service.field)
#define WORD(name, operand, parser, field, usual, help)                                            \
    { name, operand, parser, AT(field), usual, help, 0, 0 }
#define NUMBER(name, field, usual, least, most, help)                                              \
    { name, "N", as_number, AT(field), #usual, help, least, most }

static const setting own_settings[] = {
    WORD("data", "DIR", as_text, data_folder, NULL, "The master file's folder; made if absent"),
    WORD("store", "URL", as_store, store_url, NULL,
         "Keep the master file in the PostgreSQL database postgresql://..., with other monitors"),
    NUMBER("store-cache-mb", store_cache_mb, 256, 1, 1 << 20,
           "With --store, the memory for the records in use"),
    {"app", "NAME_OR_DIR", as_text, offsetof(serve_settings, application_name), NULL,
     "A folder with a manifest.ini, or a supplied application", 0, 0},
    WORD("listen", "ENDPOINT", as_endpoint, network.router.endpoint, "tcp://127.0.0.1:3600",
         "For ZeroMQ; port * picks a free one"),
    WORD("router", "direct|library", as_either, network.router.wants_library, "direct",
         "What speaks to ZeroMQ's clients; with --keys it is always the library"),
    WORD("http", "HOST:PORT|off", as_http, network, "127.0.0.1:3601",
         "For HTTP; port 0 picks a free one"),
    WORD("today", "YYYY-MM-DD", as_date, business_date, NULL,
         "Fix the business date; otherwise it is the local date"),
    WORD("engine", "jit|interp", as_either, interpret, "jit", "How S/360 code runs"),

    WORD("keys", "DIR", as_text, network.keys_folder, NULL,
         "Admit only the clients that 'tp360 keys' has put there"),
    WORD("tls-certificate", "FILE", as_text, network.gateway.certificate_path, NULL,
         "Serve HTTPS with this PEM certificate and its chain"),
    WORD("tls-key", "FILE", as_text, network.gateway.key_path, NULL, "The certificate's PEM key"),
    WORD("insecure", NULL, as_switch, network.insecure, NULL,
         "Listen beyond loopback without keys or TLS. Whoever can connect may do everything"),
    WORD("http-hosts", "NAMES", as_text, network.gateway.host_names, NULL,
         "Host names besides localhost by which a service without keys is reached"),

    WORD("log-format", "logfmt|json", as_either, log.json, "logfmt", "Of standard error"),
    WORD("log-level", "info|warning|error", as_level, log.least_level, "info",
         "The least that is logged"),
    NUMBER("log-lines-per-s", log.lines_per_second, 200, 1, 1000000,
           "Lines of one level beyond this rate are dropped"),

    WORD("initiators", "CLASSES...", as_text, jobs.initiators, NULL,
         "The classes of each initiator to start, * for all, or none; by default four for all"),
    WORD("writers", "CLASSES...", as_text, jobs.writers, "none", "The same for output writers"),
    WORD("volumes", "SERIALS...", as_text, jobs.volumes, "none", "The volumes to mount"),
    WORD("scheduling", "priority|sequential", as_either, jobs.sequential, "priority",
         "Sequential runs one job at a time, in order of arrival"),

    NUMBER("drain-s", drain_limit_s, 15, 1, 3600, "How long a stop waits for work under way"),
    NUMBER("http-connections", network.gateway.connections, 512, 1, 65536,
           "HTTP connections at once"),
    NUMBER("http-timeout-s", network.gateway.timeout_s, 30, 1, 3600,
           "To send an HTTP request, to read its answer, or to stay idle"),
    NUMBER("greeting-s", network.router.greeting_s, 30, 1, 3600,
           "For a new ZeroMQ peer to finish its handshake"),
    NUMBER("frame-mb", network.router.frame_mb, 17, 1, 1024,
           "A peer that sends a larger ZeroMQ frame is disconnected"),
    NUMBER("unread-mb", network.router.unread_mb, 16, 1, 4096,
           "Replies that may wait for one peer"),
};

static void add_limits(setting_table *self, const limit_setting *limits, size_t offset) {
    for (const limit_setting *limit = limits; limit->key; limit++) {
        assert(self->count < SETTING_LIMIT);
        char *usual = self->default_texts[self->count];
        snprintf(usual, sizeof *self->default_texts, "%u", limit->usual);
        self->rows[self->count++] =
            (setting){limit->key,     "N",          as_number,  offset + limit->offset, usual,
                      limit->meaning, limit->least, limit->most};
    }
}

void setting_table_fill(setting_table *self) {
    memcpy(self->rows, own_settings, sizeof own_settings);
    self->count = COUNT_OF(own_settings);
    add_limits(self, limit_settings, AT(limits));
    add_limits(self, scheduler_limit_settings, AT(jobs));
}

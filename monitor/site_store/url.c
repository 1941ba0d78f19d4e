// Database URLs, and keeping their passwords out of messages.
#include "monitor/site_store/site_store.h"

#include "emu360/base/buffer.h"
#include "monitor/site_store/libpq.h"

bool site_store_is_url(const char *text) {
    return strncmp(text, "postgresql://", 13) == 0 || strncmp(text, "postgres://", 11) == 0;
}

static const char *value_of(const PQconninfoOption *options, const char *keyword) {
    while (options->keyword && strcmp(options->keyword, keyword) != 0)
        options++;
    return options->keyword && options->val ? options->val : "";
}

// libpq would take the rest of such a password for a host, a port or a database, and print it.
static bool has_stray_at_sign(const char *url) {
    const char *authority = strstr(url, "//") + 2, *at = strrchr(authority, '@');
    return at && authority + strcspn(authority, "@/?") != at;
}

static void append_hosts(buffer *out, const char *hosts, const char *ports) {
    for (;; buffer_append_byte(out, ',')) {
        int host_bytes = (int)strcspn(hosts, ","), port_bytes = (int)strcspn(ports, ",");
        buffer_printf(out, "%.*s%s%.*s", host_bytes, hosts, port_bytes ? ":" : "", port_bytes,
                      ports);
        if (!hosts[host_bytes])
            return;
        hosts += host_bytes + 1;
        if (ports[port_bytes])
            ports += port_bytes + 1;
    }
}

char *site_store_describe(const char *url, failure *why) {
    if (!libpq_load(why))
        return NULL;
    PQconninfoOption *options =
        site_store_is_url(url) && !has_stray_at_sign(url) ? pq.conninfoParse(url, NULL) : NULL;
    const char *ports = options ? value_of(options, "port") : "";
    if (!options || ports[strspn(ports, "0123456789,")]) {
        pq.conninfoFree(options);
        failure_set(why, "the URL is not of the form postgresql://USER@HOST:PORT,HOST:PORT/DATABASE"
                         "?OPTION=VALUE with libpq's options; in a value, write %%40 for @, "
                         "%%2F for /, %%3F for ? and %%25 for %%");
        return NULL;
    }
    buffer out = {0};
    const char *user = value_of(options, "user");
    buffer_printf(&out, "postgresql://%s%s", user, *user ? "@" : "");
    append_hosts(&out, value_of(options, "host"), ports);
    buffer_printf(&out, "/%s", value_of(options, "dbname"));
    pq.conninfoFree(options);
    return buffer_text(&out);
}

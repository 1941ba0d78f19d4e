#include "monitor/http/address.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <strings.h>
#include <unistd.h>

enum {
    HOST_LIMIT_BYTES = 256,
    ACCEPT_BACKLOG = 1024
};

// Copies the host, with its brackets, and returns the port: empty if none, NULL if too long.
static const char *split_port(const char *text, char host[HOST_LIMIT_BYTES]) {
    const char *colon = strrchr(text, ':');
    if (colon && strchr(colon, ']'))
        colon = NULL;
    size_t length = colon ? (size_t)(colon - text) : strlen(text);
    if (length >= HOST_LIMIT_BYTES)
        return NULL;
    snprintf(host, HOST_LIMIT_BYTES, "%.*s", (int)length, text);
    return colon ? colon + 1 : "";
}

static bool parse_host(const char *host, uint16_t port, http_address *address) {
    char inner[INET6_ADDRSTRLEN];
    int end = 0;
    if (sscanf(host, "[%45[^]]]%n", inner, &end) == 1 && end && !host[end]) {
        address->v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = htons(port)};
        return inet_pton(AF_INET6, inner, &address->v6.sin6_addr) == 1;
    }
    address->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(port)};
    return inet_pton(AF_INET, strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host,
                     &address->v4.sin_addr) == 1;
}

bool http_address_parse(const char *text, http_address *address, failure *why) {
    char host[HOST_LIMIT_BYTES];
    const char *port_text = split_port(text, host);
    uint64_t port;
    return (port_text && parse_unsigned(port_text, 0, UINT16_MAX, &port) &&
            parse_host(strcmp(host, "*") == 0 ? "0.0.0.0" : host, (uint16_t)port, address)) ||
           fail(why, "takes off, or a numeric address and a port such as 127.0.0.1:3601, not '%s'",
                text);
}

bool http_address_is_local(const http_address *address) {
    return address->any.sa_family == AF_INET6
               ? IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr)
               : ntohl(address->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

char *http_address_text(const http_address *address) {
    char host[INET6_ADDRSTRLEN];
    if (address->any.sa_family == AF_INET6)
        return format_text("[%s]:%u",
                           inet_ntop(AF_INET6, &address->v6.sin6_addr, host, sizeof host),
                           ntohs(address->v6.sin6_port));
    return format_text("%s:%u", inet_ntop(AF_INET, &address->v4.sin_addr, host, sizeof host),
                       ntohs(address->v4.sin_port));
}

int http_address_listen(http_address *address) {
    int family = address->any.sa_family, on = 1;
    socklen_t size = family == AF_INET6 ? sizeof address->v6 : sizeof address->v4;
    int listener = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener < 0)
        return -1;
    if (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(listener, &address->any, size) == 0 && listen(listener, ACCEPT_BACKLOG) == 0 &&
        getsockname(listener, &address->any, &size) == 0)
        return listener;
    int error = errno;
    close(listener);
    errno = error;
    return -1;
}

bool http_host_is_known(const char *host, const char *names) {
    static const char separators[] = ", \t";
    char name[HOST_LIMIT_BYTES];
    http_address address;
    if (!split_port(host, name))
        return false;
    while (names && *(names += strspn(names, separators))) {
        size_t length = strcspn(names, separators);
        if (length == strlen(name) && strncasecmp(names, name, length) == 0)
            return true;
        names += length;
    }
    return parse_host(name, 0, &address);
}

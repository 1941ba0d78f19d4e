#include "monitor/net/listener.h"

#include "monitor/http/address.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    SCHEME_BYTES = sizeof "tcp://" - 1
};

static bool parse_tcp(const char *endpoint, http_address *address) {
    char place[ENDPOINT_LIMIT_BYTES];
    failure unused;
    if (strncmp(endpoint, "tcp://", SCHEME_BYTES) != 0 || strlen(endpoint) >= sizeof place)
        return false;
    snprintf(place, sizeof place, "%s", endpoint + SCHEME_BYTES);
    char *port = strrchr(place, ':');
    if (port && strcmp(port, ":*") == 0)
        port[1] = '0';
    return http_address_parse(place, address, &unused);
}

static bool parse_ipc(const char *endpoint, struct sockaddr_un *address) {
    if (strncmp(endpoint, "ipc://", SCHEME_BYTES) != 0)
        return false;
    const char *path = endpoint + SCHEME_BYTES;
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    snprintf(address->sun_path, sizeof address->sun_path, "%s", path);
    return *path && !strchr("*@", *path) && strlen(path) < sizeof address->sun_path;
}

bool listener_understands(const char *endpoint) {
    return parse_tcp(endpoint, &(http_address){0}) || parse_ipc(endpoint, &(struct sockaddr_un){0});
}

// Connections inherit the options. Asking to listen again only lengthens the backlog.
static int open_tcp(http_address *address, char bound[ENDPOINT_LIMIT_BYTES]) {
    int listener = http_address_listen(address), on = 1;
    if (listener < 0)
        return -1;
    setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    setsockopt(listener, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    listen(listener, CONNECT_BACKLOG);
    char *place = http_address_text(address);
    snprintf(bound, ENDPOINT_LIMIT_BYTES, "tcp://%s", place);
    free(place);
    return listener;
}

// The file of an earlier service is replaced, unless that service is still there.
static void remove_stale_socket(const struct sockaddr_un *address) {
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return;
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return;
    if (connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
        errno == ECONNREFUSED)
        unlink(address->sun_path);
    close(probe);
}

static int open_ipc(const struct sockaddr_un *address) {
    remove_stale_socket(address);
    int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener < 0 || (bind(listener, (const struct sockaddr *)address, sizeof *address) == 0 &&
                         listen(listener, CONNECT_BACKLOG) == 0))
        return listener;
    int error = errno;
    close(listener);
    errno = error;
    return -1;
}

int listener_open(const char *endpoint, char bound[ENDPOINT_LIMIT_BYTES]) {
    http_address address;
    struct sockaddr_un path;
    if (parse_tcp(endpoint, &address))
        return open_tcp(&address, bound);
    snprintf(bound, ENDPOINT_LIMIT_BYTES, "%s", endpoint);
    errno = EINVAL;
    return parse_ipc(endpoint, &path) ? open_ipc(&path) : -1;
}

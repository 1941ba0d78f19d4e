#include "tests/support/port.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>

unsigned reserve_port(void) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    // The socket stays open and never listens.
    int holder = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (holder < 0 || bind(holder, (struct sockaddr *)&address, size) != 0 ||
        setsockopt(holder, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        getsockname(holder, (struct sockaddr *)&address, &size) != 0) {
        perror("no free port");
        abort();
    }
    return ntohs(address.sin_port);
}

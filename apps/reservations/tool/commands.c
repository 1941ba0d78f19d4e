#include "apps/reservations/tool/commands.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

bool take_connect_option(int option, connect_options *connect) {
    if (option == 'c')
        connect_options_add(connect, optarg);
    if (option == 'k')
        setenv(TP360_KEY_VARIABLE, optarg, 1);
    return option == 'c' || option == 'k';
}

int report_failure(const failure *why) {
    fflush(stdout);
    fprintf(stderr, "tp360-res: %s\n", why->text);
    return EXIT_FAILURE;
}

int report_usage(const char *usage, bool was_asked_for) {
    fputs(usage, was_asked_for ? stdout : stderr);
    return was_asked_for ? EXIT_SUCCESS : EXIT_USAGE;
}

#include "apps/reservations/tool/commands.h"

#include <stdio.h>

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
} commands[] = {
    {"agent", command_agent},   {"audit", command_audit},   {"demo", command_demo},
    {"export", command_export}, {"import", command_import},
};

static const char usage[] =
    "Usage: tp360-res COMMAND [OPTION...]\n\n"
    "  demo    Start a service on a sample schedule and show it at work\n"
    "  import  Load a schedule into the running service\n"
    "  export  Write bookings or passenger manifests as CSV\n"
    "  agent   Work as an agent, or run a script of entries\n"
    "  audit   Check that inventory, bookings and holds agree\n\n"
    "'tp360-res COMMAND --help' describes a command; 'tp360-res --version' gives the version.\n";

int main(int argc, char **argv) {
    // --connect may come before the command, which then moves in front of it.
    int place = 1;
    while (place + 1 < argc && strncmp(argv[place], "--connect", strlen("--connect")) == 0)
        place += strchr(argv[place], '=') || place + 2 == argc ? 1 : 2;
    const char *name = argc > 1 ? argv[place] : "";
    for (size_t at = 0; at < COUNT_OF(commands); at++) {
        if (strcmp(name, commands[at].name) == 0) {
            memmove(argv + 2, argv + 1, (size_t)(place - 1) * sizeof *argv);
            argv[1] = argv[0];
            return commands[at].run(argc - 1, argv + 1);
        }
    }
    if (strcmp(name, "--version") == 0) {
        puts("tp360-res " TP360_VERSION);
        return 0;
    }
    bool wants_help = !strcmp(name, "--help") || !strcmp(name, "-h") || !strcmp(name, "help");
    if (*name && !wants_help)
        fprintf(stderr, "tp360-res: there is no command '%s'\n", name);
    return report_usage(usage, wants_help);
}

#include "emu360/base/bytes.h"
#include "monitor/cli/commands.h"

#include <stdio.h>

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"asm", command_asm, "Assemble a source file into an object deck"},
    {"link", command_link, "Link object decks into a load module"},
    {"new", command_new, "Make a small working application to start from"},
    {"serve", command_serve, "Run the service"},
    {"run", command_run, "Assemble, link and run a program, or run a job stream"},
    {"send", command_send, "Send one transaction and print the reply"},
    {"submit", command_submit, "Send batch jobs to the service, and fetch their output"},
    {"console", command_console, "Give operator commands"},
    {"backup", command_backup, "Copy a data folder, in service or not"},
    {"copy", command_copy, "Copy a master file to PostgreSQL or back, and verify it"},
    {"keys", command_keys, "Allow clients, give them keys or tokens, and revoke them"},
    {"dataset", command_dataset, "List, copy and delete the data sets of batch jobs"},
    {"check", command_check, "Verify the data folder of a stopped service"},
};

static void print_usage(FILE *out) {
    fputs("Usage: tp360 COMMAND [OPTION...]\n\n", out);
    for (size_t at = 0; at < COUNT_OF(commands); at++)
        fprintf(out, "  %-8s%s\n", commands[at].name, commands[at].summary);
    fputs("\n'tp360 COMMAND --help' describes a command; 'tp360 --version' gives the version.\n",
          out);
}

int main(int argc, char **argv) {
    const char *name = argc > 1 ? argv[1] : "";
    for (size_t at = 0; at < COUNT_OF(commands); at++)
        if (strcmp(name, commands[at].name) == 0)
            return commands[at].run(argc - 1, argv + 1);
    if (strcmp(name, "--version") == 0) {
        puts("tp360 " TP360_VERSION);
        return 0;
    }
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_usage(stdout);
        return 0;
    }
    if (*name)
        fprintf(stderr, "tp360: there is no command '%s'\n", name);
    print_usage(stderr);
    return EXIT_USAGE;
}

// The commands of tp360-res. Each command_ function takes the words from its own name on, and all
// return the exit status.
#pragma once

#include "apps/reservations/tool/connection.h"
#include "apps/reservations/tool/schedule.h"
#include "monitor/client/endpoints.h"

enum {
    EXIT_USAGE = 2
};

// The options of every command that talks to a service.
#define CONNECT_HELP                                                                               \
    "  --connect ENDPOINT  The service (default " TP360_DEFAULT_ENDPOINT ").\n"                    \
    "                      Several monitors of a site: repeat it, or use commas\n"                 \
    "  --key FILE          Your key, if the service wants one (default $" TP360_KEY_VARIABLE ")\n"
// False if what getopt_long returned is not 'c' for --connect or 'k' for --key.
bool take_connect_option(int option, connect_options *connect);

int command_agent(int argc, char **argv);
int command_audit(int argc, char **argv);
int command_demo(int argc, char **argv);
int command_export(int argc, char **argv);
int command_import(int argc, char **argv);

// Prints "tp360-res: " and the cause on standard error, and returns EXIT_FAILURE.
int report_failure(const failure *why);
// Prints the text for --help, or for a wrong command line, and returns the status for that.
int report_usage(const char *usage, bool was_asked_for);

// Their work, which the demo uses too.
int run_agent(connection *service, const char *terminal);
int run_audit(connection *service);

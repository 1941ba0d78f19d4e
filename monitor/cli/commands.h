// The commands of the tp360 program. Each gets its own name as argv[0] and returns the exit status.
#pragma once

enum {
    EXIT_USAGE = 2
};

int command_asm(int argc, char **argv);
int command_backup(int argc, char **argv);
int command_check(int argc, char **argv);
int command_keys(int argc, char **argv);
int command_console(int argc, char **argv);
int command_copy(int argc, char **argv);
int command_dataset(int argc, char **argv);
int command_link(int argc, char **argv);
int command_new(int argc, char **argv);
int command_run(int argc, char **argv);
int command_send(int argc, char **argv);
int command_serve(int argc, char **argv);
int command_submit(int argc, char **argv);

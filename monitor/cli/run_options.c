// The command line of `tp360 run`.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/cli/commands.h"
#include "monitor/cli/run.h"
#include "monitor/jcl/jcl.h"

#include <getopt.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

enum {
    FILE_LIMIT = 1000,
    DD_LIMIT = 1000,
    TIME_LIMIT_S = 1000000
};

static const char usage[] =
    "Usage: tp360 run MAIN.asm [MORE.asm...] [OPTION...]\n"
    "       tp360 run JOB.jcl [OPTION...]\n"
    "Assembles, links and runs a program. Each file (source, object deck or load module) becomes\n"
    "a load module named after it. The first is the job step and the rest are its library.\n\n"
    "  --dd NAME=PATH     The file for a DDNAME; - is standard input or output, DUMMY is nothing.\n"
    "                     ,RECFM= ,LRECL= ,BLKSIZE= ,TEXT ,BINARY and ,MOD may follow the path.\n"
    "                     SYSIN, SYSPRINT and SYSOUT are - unless they are given\n"
    "  --parm TEXT        The PARM text\n"
    "  --maclib DIR       Search this folder for macros and COPY members first\n"
    "  --rent NAME        Mark the module reenterable\n"
    "  --reus NAME        Mark the module serially reusable\n"
    "  --asa              Obey carriage control instead of printing it\n"
    "  --strict-360       Allow only the S/360's instructions and alignment\n"
    "  --engine jit|interp  Translate to host code (the default) or interpret\n"
    "  --trace            Show each instruction on standard error as it runs\n"
    "  --listing PATH     Write the listings and module maps there; - is standard output\n"
    "  --time SECONDS     End with abend S322 after this much CPU time\n\n"
    "A job stream is run job by job, and each job's log and SYSOUT are printed. It takes --asa,\n"
    "--engine, --strict-360, one --maclib, --time (for steps without TIME; default 600), and:\n\n"
    "  --data DIR         Keep cataloged data sets here (default: they last for this run)\n\n"
    "Exits with the return code, capped at 254, or with 255 after an abend or if the program\n"
    "cannot be built.\n";

// --rent and --reus, kept until the modules have names.
typedef struct {
    const char *names;
    module_usability usability;
} marking;

static const dd_statement *find_statement(const run_request *self, const char *name) {
    for (size_t at = 0; at < self->statement_count; at++)
        if (strcmp(self->statements[at].name, name) == 0)
            return &self->statements[at];
    return NULL;
}

static bool add_statement(run_request *self, const char *text, failure *why) {
    dd_statement statement;
    if (self->statement_count == DD_LIMIT)
        return fail(why, "the limit is %d data sets", DD_LIMIT);
    if (!dd_parse(&statement, text, why))
        return fail(why, "--dd %s: %s", text, why->text);
    if (find_statement(self, statement.name)) {
        free(statement.path);
        return fail(why, "--dd gives %s twice", statement.name);
    }
    self->statements[self->statement_count++] = statement;
    return true;
}

static bool set_parm(run_request *self, const char *text, failure *why) {
    byte_span parm = {(const uint8_t *)text, strlen(text)};
    self->parm.length = 0;
    if (ebcdic_from_utf8(&self->parm, parm) != parm.length)
        return fail(why, "character %zu of --parm is not in EBCDIC code page 037",
                    self->parm.length + 1);
    return self->parm.length <= PARM_LIMIT_BYTES ||
           fail(why, "--parm is limited to %d characters", PARM_LIMIT_BYTES);
}

static bool set_time(run_request *self, const char *text, failure *why) {
    char *end;
    double seconds = strtod(text, &end);
    if (*end || !(seconds >= 0.001 && seconds <= TIME_LIMIT_S))
        return fail(why, "--time needs a number of seconds from 0.001 to %d", TIME_LIMIT_S);
    self->cpu_limit_ns = (uint64_t)(seconds * NS_PER_S);
    return true;
}

static bool add_macro_folder(run_request *self, const char *path, failure *why) {
    struct stat status;
    self->macro_folders[self->macro_folder_count++] = path;
    return (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) ||
           fail(why, "--maclib %s is not a folder", path);
}

static bool take_option(run_request *self, int option, const char *value, failure *why) {
    switch (option) {
    case 'd':
        return add_statement(self, value, why);
    case 'p':
        return set_parm(self, value, why);
    case 'm':
        return add_macro_folder(self, value, why);
    case 'T':
        return set_time(self, value, why);
    case 'e':
        self->engine.interpret = strcmp(value, "interp") == 0;
        return self->engine.interpret || strcmp(value, "jit") == 0 ||
               fail(why, "--engine is jit or interp, not '%s'", value);
    case 'D':
        self->data_folder = value;
        return true;
    case 'l':
        self->listing_path = value;
        return true;
    default:
        self->asa |= option == 'a';
        self->trace |= option == 't';
        self->engine.strict_360 |= option == 's';
        return true;
    }
}

static bool is_called(const program_member *member, const char *name, size_t length) {
    const char *file = basename(member->path), *dot = strrchr(file, '.');
    bool whole = strlen(file) == length, stem = dot && (size_t)(dot - file) == length;
    return (strlen(member->name) == length && strncasecmp(member->name, name, length) == 0) ||
           ((whole || stem) && strncasecmp(file, name, length) == 0);
}

static bool mark_modules(run_request *self, marking mark, failure *why) {
    for (const char *name = mark.names;; name++) {
        size_t length = strcspn(name, ","), at = 0;
        while (at < self->member_count && !is_called(&self->members[at], name, length))
            at++;
        if (at == self->member_count)
            return fail(why, "--%s %.*s: no file makes a module of that name",
                        mark.usability == MODULE_REENTERABLE ? "rent" : "reus", (int)length, name);
        if (mark.usability > self->members[at].usability)
            self->members[at].usability = mark.usability;
        name += length;
        if (!*name)
            return true;
    }
}

static int refuse(const char *text) {
    fprintf(stderr, "tp360 run: %s\n", text);
    return EXIT_USAGE;
}

// By its name, or else by its first cards. A pipe can be read only once, so it is not looked at.
static bool is_job_stream(const char *path) {
    const char *dot = strrchr(path, '.');
    if (dot && (strcasecmp(dot, ".jcl") == 0 || strcasecmp(dot, ".job") == 0))
        return true;
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    uint8_t start[4096];
    size_t length = fread(start, 1, sizeof start, file);
    fclose(file);
    return jcl_recognize((byte_span){start, length});
}

static int complete_for_jobs(run_request *self, const marking *marks) {
    if (self->member_count > 1)
        return refuse("a job stream is run by itself; give one file");
    if (self->statement_count || self->parm.length || marks->names || self->listing_path ||
        self->trace)
        return refuse("--dd, --parm, --rent, --reus, --listing and --trace are for a program; "
                      "a job says these things in its JCL");
    if (self->macro_folder_count > 1)
        return refuse("a job stream takes one --maclib; SYSLIB can name more libraries");
    self->stream_path = self->members[0].path;
    return GO_ON;
}

static int complete(run_request *self, const marking *marks) {
    if (!self->member_count) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    if (is_job_stream(self->members[0].path))
        return complete_for_jobs(self, marks);
    if (self->data_folder)
        return refuse("--data is for a job stream; give a program its files with --dd");
    if (self->member_count > FILE_LIMIT)
        return refuse("the limit is 1000 files");
    buffer diagnostics = {0};
    bool named = program_set_name(self->members, self->member_count, &diagnostics);
    fputs(buffer_text(&diagnostics), stderr);
    buffer_free(&diagnostics);
    if (!named)
        return EXIT_FAILED;
    failure why;
    for (; marks->names; marks++)
        if (!mark_modules(self, *marks, &why))
            return refuse(why.text);
    static const dd_statement usual[] = {{.name = "SYSIN", .kind = DD_STANDARD_STREAM},
                                         {.name = "SYSPRINT", .kind = DD_STANDARD_STREAM},
                                         {.name = "SYSOUT", .kind = DD_STANDARD_STREAM}};
    for (size_t at = 0; at < COUNT_OF(usual); at++)
        if (!find_statement(self, usual[at].name))
            self->statements[self->statement_count++] = usual[at];
    self->engine.interpret |= self->trace;
    return GO_ON;
}

static int read_arguments(run_request *self, int argc, char **argv, marking *marks) {
    static const struct option options[] = {
        {"dd", required_argument, NULL, 'd'},
        {"parm", required_argument, NULL, 'p'},
        {"maclib", required_argument, NULL, 'm'},
        {"rent", required_argument, NULL, 'r'},
        {"reus", required_argument, NULL, 'u'},
        {"engine", required_argument, NULL, 'e'},
        {"time", required_argument, NULL, 'T'},
        {"listing", required_argument, NULL, 'l'},
        {"asa", no_argument, NULL, 'a'},
        {"strict-360", no_argument, NULL, 's'},
        {"trace", no_argument, NULL, 't'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'v'},
        {"data", required_argument, NULL, 'D'},
        {0},
    };
    failure why;
    opterr = 0;
    for (int option; (option = getopt_long(argc, argv, "-:h", options, NULL)) != -1;) {
        if (option == 'h' || option == 'v') {
            fputs(option == 'h' ? usage : "tp360 " TP360_VERSION "\n", stdout);
            return 0;
        }
        if (option == '?' || option == ':') {
            failure_set(&why, "%s %s; see 'tp360 run --help'", argv[optind - 1],
                        option == ':' ? "needs a value" : "is not an option");
            return refuse(why.text);
        }
        if (option == 1)
            self->members[self->member_count++].path = optarg;
        else if (option == 'r' || option == 'u')
            *marks++ =
                (marking){optarg, option == 'r' ? MODULE_REENTERABLE : MODULE_SERIALLY_REUSABLE};
        else if (!take_option(self, option, optarg, &why))
            return refuse(why.text);
    }
    while (optind < argc)
        self->members[self->member_count++].path = argv[optind++];
    return GO_ON;
}

int run_request_parse(run_request *self, int argc, char **argv) {
    size_t most = (size_t)argc + 3; // With the usual DD statements.
    self->members = allocate(most * sizeof *self->members);
    self->macro_folders = allocate(most * sizeof *self->macro_folders);
    self->statements = allocate(most * sizeof *self->statements);
    marking *marks = allocate(most * sizeof *marks);
    int status = read_arguments(self, argc, argv, marks);
    if (status == GO_ON)
        status = complete(self, marks);
    free(marks);
    return status;
}

void run_request_release(run_request *self) {
    for (size_t at = 0; at < self->statement_count; at++)
        free(self->statements[at].path);
    free(self->statements);
    free(self->macro_folders);
    free(self->members);
    buffer_free(&self->parm);
    buffer_free(&self->data_cards);
}

// tp360 asm: the assembler on its own.
#include "emu360/asm/assembler.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/cli/commands.h"
#include "monitor/programs/program_file.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum {
    SOURCE_LIMIT_BYTES = 64 << 20,
    SEVERITY_ERROR = 8,
    EXIT_FATAL = 16,
    KEEP_GOING = -1
};

static const char usage[] =
    "Usage: tp360 asm [OPTION...] SOURCE\n"
    "Assembles one source file into an object deck.\n\n"
    "  -o, --output FILE   The deck (default: the source's name with .obj, in this folder)\n"
    "  -l, --listing FILE  Write a listing with a cross-reference; - is standard output\n"
    "  --maclib DIR        Look here for macros and COPY members; may be repeated. The\n"
    "                      source's folder comes next, and the supplied library last\n"
    "  --sysparm TEXT      The value of &SYSPARM\n"
    "  --strict-360        Refuse S/370 instructions, and warn of unaligned operands\n\n"
    "Exits with the highest severity: 0, 4 after warnings, or 8 and more after errors,\n"
    "in which case no deck is written.\n";

typedef struct {
    const char *source_path, *deck_path, *listing_path;
    const char **folders;
    assembler_options options;
} request;

static bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static int parse_arguments(int argc, char **argv, request *self) {
    static const struct option known[] = {
        {"output", required_argument, NULL, 'o'},
        {"listing", required_argument, NULL, 'l'},
        {"maclib", required_argument, NULL, 'm'},
        {"sysparm", required_argument, NULL, 'p'},
        {"strict-360", no_argument, NULL, 's'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    for (int option; (option = getopt_long(argc, argv, "o:l:h", known, NULL)) != -1;) {
        if (option == 'o') {
            self->deck_path = optarg;
        } else if (option == 'l') {
            self->listing_path = optarg;
        } else if (option == 'm' && is_folder(optarg)) {
            self->folders[self->options.macro_folder_count++] = optarg;
        } else if (option == 'm') {
            fprintf(stderr, "tp360 asm: --maclib %s is not a folder\n", optarg);
            return EXIT_USAGE;
        } else if (option == 'p') {
            self->options.sysparm = optarg;
        } else if (option == 's') {
            self->options.strict_360 = true;
        } else {
            fputs(usage, option == 'h' ? stdout : stderr);
            return option == 'h' ? 0 : EXIT_USAGE;
        }
    }
    if (optind + 1 != argc) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    self->source_path = argv[optind];
    self->options.want_listing = self->listing_path != NULL;
    return KEEP_GOING;
}

static bool is_same_file(const char *path, const char *other_path) {
    struct stat one, other;
    return stat(path, &one) == 0 && stat(other_path, &other) == 0 && S_ISREG(one.st_mode) &&
           one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

static bool write_output(const request *self, const char *path, const buffer *content) {
    if (is_same_file(path, self->source_path)) {
        fprintf(stderr, "tp360 asm: %s is the source; name another file for the output\n", path);
        return false;
    }
    FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "wbe");
    bool is_written = file && (!content->length || fwrite(content->data, content->length, 1, file));
    if (file && (file == stdout ? fflush(file) : fclose(file)) != 0)
        is_written = false;
    if (!is_written)
        fprintf(stderr, "tp360 asm: cannot write %s: %s\n", path, strerror(errno));
    return is_written;
}

static int run_assembler(const request *self) {
    buffer source = {0};
    failure why;
    if (!file_read(self->source_path, SOURCE_LIMIT_BYTES, &source, &why)) {
        fprintf(stderr, "tp360 asm: %s\n", why.text);
        buffer_free(&source);
        return EXIT_FATAL;
    }
    assembly *result = program_assemble(self->source_path, buffer_span(&source), self->options);
    fputs(buffer_text(&result->diagnostics), stderr);
    int status = result->severity;
    if (status < SEVERITY_ERROR && !write_output(self, self->deck_path, &result->deck))
        status = EXIT_FATAL;
    if (self->listing_path && !write_output(self, self->listing_path, &result->listing))
        status = EXIT_FATAL;
    assembly_destroy(result);
    buffer_free(&source);
    return status;
}

static int run_with_defaults(request *self) {
    const char *slash = strrchr(self->source_path, '/');
    const char *name = slash ? slash + 1 : self->source_path, *dot = strrchr(name, '.');
    char *deck_path = format_text("%.*s.obj", (int)(dot ? dot - name : (int)strlen(name)), name);
    self->deck_path = self->deck_path ? self->deck_path : deck_path;
    self->options.macro_folders = self->folders;
    int status = run_assembler(self);
    free(deck_path);
    return status;
}

int command_asm(int argc, char **argv) {
    request self = {.folders = allocate((size_t)argc * sizeof(char *))};
    int status = parse_arguments(argc, argv, &self);
    if (status == KEEP_GOING)
        status = run_with_defaults(&self);
    free(self.folders);
    return status;
}

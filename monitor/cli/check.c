#include "monitor/store/check.h"

#include "emu360/base/memory.h"
#include "monitor/cli/commands.h"
#include "monitor/cli/data_folder.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char usage[] =
    "Usage: tp360 check --data DIR\n"
    "Verifies the journal and every record of a service that is not running, and changes\n"
    "nothing.\n\n"
    "  --data DIR  The service's data folder\n\n"
    "Exits with 0 if all is sound, and with 1 if there is damage or the folder cannot be read.\n";

static bool print_report(const char *folder, const store_report *report) {
    bool sound = report->journal_sound && report->pages_sound;
    printf("%-16s %14s %16s %16s\n", "FILE", "RECORDS", "BYTES", "JOURNAL CHANGES");
    for (const file_report *file = report->files; file < report->files + report->file_count; file++)
        printf("%-16s %14" PRIu64 " %16" PRIu64 " %16" PRIu64 "%s\n", file->name,
               file->record_count, file->record_bytes, file->journal_change_count,
               file->sound ? "" : "  DAMAGED");
    fflush(stdout);
    for (size_t at = 0; at < report->file_count; at++) {
        if (!report->files[at].sound)
            fprintf(stderr, "tp360 check: %s\n", report->files[at].why.text);
        sound = sound && report->files[at].sound;
    }
    if (!report->pages_sound)
        fprintf(stderr, "tp360 check: %s\n", report->pages_why.text);
    if (!report->journal_sound)
        fprintf(stderr, "tp360 check: %s\n", report->journal_why.text);
    printf("%s is %s.\n", folder, sound ? "sound" : "NOT sound");
    return sound;
}

static int check_folder(const char *folder) {
    store_report *report = allocate(sizeof *report);
    failure why;
    bool checked = folder_is_of_site(folder)
                       ? fail(&why,
                              "the master file of %s is in PostgreSQL, so nothing was checked. Use "
                              "pg_amcheck, or 'tp360 copy URL DEST' and check the copy",
                              folder)
                       : store_check(folder, report, &why);
    if (!checked)
        fprintf(stderr, "tp360 check: %s\n", why.text);
    bool sound = checked && print_report(folder, report);
    free(report);
    return sound ? EXIT_SUCCESS : EXIT_FAILURE;
}

int command_check(int argc, char **argv) {
    static const struct option options[] = {
        {"data", required_argument, NULL, 'd'}, {"help", no_argument, NULL, 'h'}, {0}};
    const char *folder = NULL;
    int option;
    while ((option = getopt_long(argc, argv, "h", options, NULL)) == 'd')
        folder = optarg;
    if (option == 'h') {
        fputs(usage, stdout);
        return EXIT_SUCCESS;
    }
    if (option != -1 || !folder || optind != argc) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    return check_folder(folder);
}

// `tp360 copy`. No message quotes an argument that could hold a password.
#include "emu360/base/memory.h"
#include "monitor/cli/commands.h"
#include "monitor/cli/data_folder.h"
#include "monitor/cli/master_copy.h"
#include "monitor/site_store/site_store.h"

#include <getopt.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static const char usage[] =
    "Usage: tp360 copy FROM TO\n"
    "Copies a master file as of one moment, with its terminals and serial numbers, then reads\n"
    "both again and compares them. FROM and TO are each a data folder or a postgresql:// URL.\n\n"
    "  tp360 copy /var/lib/tp360 postgresql://tp360@db.example.com/tp360\n\n"
    "No service may be using a folder. Monitors may be using FROM if it is a database, but what\n"
    "they commit after the start is not copied. TO must have no records. No service opens an\n"
    "unfinished copy; run the command again. Jobs, data sets, dumps and the audit log stay in\n"
    "their data folder.\n\n"
    "Other users can see a command line, so put a password in the file that PGPASSFILE names.\n"
    "Exits with 0 if the copy is whole and verified, and otherwise with 1.\n";

static void print_event(void *context, const log_record *record) {
    (void)context;
    fprintf(stderr, "tp360 copy: %s%s\n",
            record->level == LEVEL_INFO ? "" : "warning: ", record->message);
}

// A mistyped URL must not become the name of a folder.
static char *describe(const char *role, const char *address, failure *why) {
    if (site_store_is_url(address))
        return site_store_describe(address, why);
    const char *colon = strchr(address, ':');
    struct stat status;
    bool is_folder = stat(address, &status) == 0 && S_ISDIR(status.st_mode);
    if (is_folder || !((colon && (colon[1] == '/' || strchr(colon, '@'))) || strchr(address, '=')))
        return copy_text(address);
    failure_set(why, "%s is neither a folder nor a URL that starts with postgresql://", role);
    return NULL;
}

static void print_report(const copy_order *order, const copy_report *report) {
    uint64_t total = 0;
    printf("%-16s %14s %16s\n", "FILE", "RECORDS", "BYTES");
    for (const copied_file *file = report->files; file < report->files + report->file_count;
         file++) {
        printf("%-16s %14" PRIu64 " %16" PRIu64 "\n", file->name, file->record_count,
               file->record_bytes);
        total += file->record_count;
    }
    printf("Copied and verified %" PRIu64 " records from %s to %s.\n", total, order->from.shown,
           order->to.shown);
}

static bool copy_and_report(const copy_order *order, failure *why) {
    const char *from = order->from.address, *to = order->to.address;
    if (!site_store_is_url(from) && folder_is_of_site(from))
        return fail(why,
                    "%s is the folder of a monitor that runs with --store; give that URL as FROM",
                    from);
    bool to_folder = !site_store_is_url(to);
    if (to_folder && !folder_suits_user(to, why))
        return false;
    copy_report *report = allocate(sizeof *report);
    bool copied = master_copy(order, report, why) && (!to_folder || folder_leave_site(to, why));
    if (copied)
        print_report(order, report);
    free(report);
    return copied;
}

int command_copy(int argc, char **argv) {
    static const struct option options[] = {{"help", no_argument, NULL, 'h'}, {0}};
    opterr = 0;
    int option = getopt_long(argc, argv, "h", options, NULL);
    if (option != -1 || optind + 2 != argc) {
        fputs(usage, option == 'h' ? stdout : stderr);
        return option == 'h' ? EXIT_SUCCESS : EXIT_USAGE;
    }
    umask(S_IRWXG | S_IRWXO);
    signal(SIGXFSZ, SIG_IGN);
    failure why;
    char *from = describe("FROM", argv[optind], &why);
    char *to = from ? describe("TO", argv[optind + 1], &why) : NULL;
    copy_order order = {{argv[optind], from}, {argv[optind + 1], to}, print_event};
    int status = !to ? EXIT_USAGE : copy_and_report(&order, &why) ? EXIT_SUCCESS : EXIT_FAILURE;
    if (status != EXIT_SUCCESS)
        fprintf(stderr, "tp360 copy: %s\n", why.text);
    free(from);
    free(to);
    return status;
}

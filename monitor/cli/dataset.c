#include "emu360/base/text.h"
#include "monitor/catalog/upkeep.h"
#include "monitor/cli/commands.h"
#include "monitor/cli/data_folder.h"

#include <getopt.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const char usage[] =
    "Usage: tp360 dataset list [PREFIX|LIBRARY] --data DIR\n"
    "       tp360 dataset put FILE NAME --data DIR [OPTION...]\n"
    "       tp360 dataset get NAME [FILE] --data DIR [OPTION...]\n"
    "       tp360 dataset delete NAME --data DIR\n"
    "Lists, copies in, copies out and deletes the data sets of batch jobs. The service may be\n"
    "running. NAME may be 'LIBRARY(MEMBER)', and FILE may be a folder, for a whole library.\n"
    "Without FILE, get writes to standard output.\n\n"
    "  --data DIR       The data folder\n"
    "  --text           One record to a line, translated to and from EBCDIC\n"
    "  --binary         Untranslated bytes. By default put goes by the content, and get writes\n"
    "                   text unless RECFM is U\n"
    "  --recfm FORMAT   For put: F, V or U, then any of B, S, A and M (default FB)\n"
    "  --lrecl BYTES    For put (default 80, or the longest line)\n"
    "  --blksize BYTES  For put\n"
    "  --replace        Let put replace what is there\n"
    "  --volume SERIAL  Look on this volume, not in the catalog\n\n"
    "Exits with 0, or with 1 if it could not be done.\n";

typedef struct {
    const char *folder, *volume;
    copy_options copying;
    char **words; // The action and its operands.
    int word_count;
} request;

static bool parse_length(const char *text, uint16_t *length, failure *why) {
    uint64_t value;
    if (!parse_unsigned(text, 1, BLOCK_LIMIT_BYTES, &value))
        return fail(why, "--lrecl and --blksize take a number from 1 to %d", BLOCK_LIMIT_BYTES);
    *length = (uint16_t)value;
    return true;
}

static bool take_option(request *self, int option, failure *why) {
    record_format *format = &self->copying.format;
    switch (option) {
    case 'd':
        self->folder = optarg;
        return true;
    case 'v':
        self->volume = optarg;
        return true;
    case 't':
    case 'b':
        self->copying.coding = option == 't' ? CODING_TEXT : CODING_BINARY;
        return true;
    case 'r':
        return self->copying.replace = true;
    case 'F':
        return format_parse_letters(optarg, &format->flags, why);
    case 'L':
        return parse_length(optarg, &format->record_bytes, why);
    case 'B':
        return parse_length(optarg, &format->block_bytes, why);
    default:
        return fail(why, "see 'tp360 dataset --help'");
    }
}

static bool is_action(const request *self, const char *action, int least, int most) {
    return self->word_count > least && self->word_count <= most + 1 &&
           strcmp(self->words[0], action) == 0;
}

static bool act(const request *self, const data_catalog *shelves, failure *why) {
    char **words = self->words;
    if (is_action(self, "list", 0, 1))
        return catalog_list(shelves, self->word_count > 1 ? words[1] : "", stdout, why) &&
               (fflush(stdout) == 0 || fail(why, "cannot write standard output"));
    bool puts = is_action(self, "put", 2, 2);
    data_set_address address;
    if (!data_set_address_parse(&address, words[puts ? 2 : 1], self->volume, why))
        return false;
    if (puts)
        return catalog_put(shelves, &address, words[1], &self->copying, why);
    if (is_action(self, "delete", 1, 1))
        return catalog_delete(shelves, &address, why);
    bool to_file = self->word_count > 2 && strcmp(words[2], "-") != 0;
    return catalog_get(shelves, &address, to_file ? words[2] : "/dev/stdout", &self->copying, why);
}

static bool carry_out(const request *self, failure *why) {
    if (!is_action(self, "put", 2, 2) && access(self->folder, F_OK) != 0)
        return fail(why, "there is no data folder %s", self->folder);
    data_catalog *shelves = data_catalog_open(&(catalog_options){.data_folder = self->folder}, why);
    bool good = shelves && act(self, shelves, why);
    data_catalog_close(shelves);
    return good;
}

int command_dataset(int argc, char **argv) {
    static const struct option options[] = {
        {"data", required_argument, NULL, 'd'},    {"volume", required_argument, NULL, 'v'},
        {"recfm", required_argument, NULL, 'F'},   {"lrecl", required_argument, NULL, 'L'},
        {"blksize", required_argument, NULL, 'B'}, {"text", no_argument, NULL, 't'},
        {"binary", no_argument, NULL, 'b'},        {"replace", no_argument, NULL, 'r'},
        {"help", no_argument, NULL, 'h'},          {0}};
    request wanted = {.copying.log = stderr};
    failure why;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (option == 'h') {
            fputs(usage, stdout);
            return EXIT_SUCCESS;
        }
        if (!take_option(&wanted, option, &why)) {
            fprintf(stderr, "tp360 dataset: %s\n", why.text);
            return EXIT_USAGE;
        }
    }
    wanted.words = argv + optind;
    wanted.word_count = argc - optind;
    if (!wanted.folder ||
        !(is_action(&wanted, "list", 0, 1) || is_action(&wanted, "put", 2, 2) ||
          is_action(&wanted, "get", 1, 2) || is_action(&wanted, "delete", 1, 1))) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    if (!is_action(&wanted, "get", 2, 2)) // That makes a file of the user's, not of the service's.
        umask(S_IRWXG | S_IRWXO);
    if (folder_suits_user(wanted.folder, &why) && carry_out(&wanted, &why))
        return EXIT_SUCCESS;
    fprintf(stderr, "tp360 dataset: %s\n", why.text);
    return EXIT_FAILURE;
}

// Several monitors on PostgreSQL: their speed, a cluster to try, and its trials. docs/site.md has
// the method.
#include "bench/site/speed.h"
#include "bench/site/trials.h"
#include "emu360/base/text.h"
#include "monitor/client/tp360.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    EXIT_USAGE = 2
};

static const char usage[] =
    "Usage: ./dev bench site [-- year|hot]\n"
    "       ./dev cluster [--trial[=NAME]] [--nodes 2|3]\n"
    "The first measures bookings through monitors beside a PL/pgSQL function. The second runs\n"
    "etcd, Patroni nodes and two monitors on loopback until Ctrl-C.\n\n"
    "  --trial[=NAME]  Make failures under load, check the bookings, and stop. NAME picks one:\n"
    "                  kill or freeze a monitor, or kill the primary or its whole node\n"
    "                  (kill, freeze, primary, node)\n"
    "  --nodes N       Patroni nodes (default 2)\n";

int main(int argc, char **argv) {
    static const struct option options[] = {{"cluster", no_argument, NULL, 'c'},
                                            {"trial", optional_argument, NULL, 't'},
                                            {"nodes", required_argument, NULL, 'n'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    unsetenv(TP360_KEY_VARIABLE); // The monitors have no keys.
    bool is_year = argc == 2 && strcmp(argv[1], "year") == 0;
    bool is_hot = argc == 2 && strcmp(argv[1], "hot") == 0;
    if (argc == 1 || is_year || is_hot) {
        measure_speed(!is_hot, !is_year);
        return 0;
    }
    bool wants_trial = false, is_sound = true;
    const char *trial_name = NULL;
    uint64_t node_count = 2;
    for (int option; is_sound && (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (option == 'h')
            return fputs(usage, stdout) < 0;
        if (option == 't') {
            wants_trial = true;
            trial_name = optarg;
            is_sound = !trial_name || is_trial_name(trial_name);
        } else {
            is_sound = option == 'c' ||
                       (option == 'n' && parse_unsigned(optarg, 2, NODE_LIMIT, &node_count));
        }
    }
    if (!is_sound || optind < argc) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    if (wants_trial)
        run_trials(cluster_start(node_count), trial_name);
    else
        cluster_attend(cluster_start(node_count));
    return 0;
}

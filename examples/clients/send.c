// Sends one transaction, exactly once.
//
//     cc send.c -o send $(pkg-config --cflags --libs tp360)
//     ./send tcp://127.0.0.1:3600 STOCK 'BOLT +10'
#include <stdio.h>
#include <string.h>
#include <tp360.h>

int main(int argc, char **argv) {
    if (argc != 4) {
        fputs("Usage: send ENDPOINT CODE TEXT\n", stderr);
        return 2;
    }
    tp360_client *client = tp360_client_new(argv[1]); // With the key in $TP360_KEY, if any.
    if (!client) {
        fprintf(stderr, "%s\n", tp360_problem(NULL));
        return 2;
    }
    // Programs that run at the same time need terminals of their own.
    tp360_request request = {.terminal = "c-example",
                             .sequence = tp360_first_sequence(),
                             .code = argv[2],
                             .data = argv[3],
                             .length = strlen(argv[3])};
    tp360_result result;
    tp360_outcome outcome = tp360_transact(client, &request, &result, 15000);
    if (outcome == TP360_OUTCOME_DONE)
        printf("%u %s\n", result.reply.return_code, result.reply.data);
    else if (outcome == TP360_OUTCOME_NOT_DONE)
        fprintf(stderr, "Not done: %s\n", result.why);
    else // Keep the request, and repeat it later with `repeated` set.
        fprintf(stderr, "Unknown: %s\n", result.why);
    tp360_client_destroy(client);
    return outcome != TP360_OUTCOME_DONE;
}

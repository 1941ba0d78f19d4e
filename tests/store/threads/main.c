// The model test as a plain program, because Criterion's runner aborts under ThreadSanitizer.
#include "tests/store/fixture.h"

#include <stdio.h>

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("Usage: store_threads FOLDER\n", stderr);
        return 2;
    }
    random_stream random = {7};
    model expected = {0};
    for (size_t run = 0; run < 3; run++) {
        store *subject = open_store(argv[1], 100000);
        bool agrees = model_exercise(&expected, subject, &random, 900);
        close_store(subject);
        if (!agrees) {
            fputs("The store and the model disagree.\n", stderr);
            return 1;
        }
    }
    return 0;
}

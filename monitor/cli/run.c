// `tp360 run`: builds the files, then runs the first as a job step.
#include "monitor/cli/run.h"

#include "monitor/cli/commands.h"
#include "monitor/datasets/host_output.h"

static bool write_listing(const char *path, buffer *listing) {
    if (strcmp(path, "-") == 0)
        return fputs(buffer_text(listing), stdout) != EOF;
    host_output output;
    failure why;
    if (host_output_open(&output, path, OUTPUT_OVERWRITE, true, &why)) {
        fputs(buffer_text(listing), output.stream);
        if (host_output_close(&output, &why))
            return true;
    }
    fprintf(stderr, "tp360 run: %s\n", why.text);
    return false;
}

static int build_and_run(run_request *request) {
    buffer diagnostics = {0}, listing = {0};
    build_options options = {
        .macro_folders = request->macro_folders,
        .macro_folder_count = request->macro_folder_count,
        .strict_360 = request->engine.strict_360,
        .listing = request->listing_path ? &listing : NULL,
        .data_cards = &request->data_cards,
    };
    library *modules =
        program_set_build(request->members, request->member_count, &options, &diagnostics);
    fputs(buffer_text(&diagnostics), stderr);
    bool listed = !request->listing_path || write_listing(request->listing_path, &listing);
    buffer_free(&diagnostics);
    buffer_free(&listing);
    if (!modules)
        return EXIT_FAILED;
    int status = listed ? run_in_foreground(request, modules) : EXIT_FAILED;
    library_destroy(modules);
    return status;
}

int command_run(int argc, char **argv) {
    run_request request = {0};
    int status = run_request_parse(&request, argc, argv);
    if (status == GO_ON)
        status = request.stream_path ? run_job_stream(&request) : build_and_run(&request);
    run_request_release(&request);
    return status;
}

// The JCL reader on any bytes. The input is also every cataloged procedure whose name starts with
// P, so that procedures and INCLUDE groups nest. A job without errors must hold only safe names,
// and must come out the same when its own cards are read again, as the input queue does.
#include "monitor/jcl/jcl.h"
#include "monitor/jcl/names.h"

#include <assert.h>

typedef struct {
    jcl_libraries libraries; // First, so that its address is that of the whole.
    byte_span text;
} fuzzed_library;

static bool read_member(const jcl_libraries *libraries, const char *library, const char *member,
                        buffer *text, failure *why) {
    (void)why;
    assert(jcl_is_name(member) && (!library || jcl_is_data_set_name(library)));
    byte_span whole = ((const fuzzed_library *)libraries)->text;
    const uint8_t *start = memmem(whole.data, whole.length, "\n//\n", 4);
    if (*member != 'P' || !start)
        return false;
    buffer_append(text, start + 4, whole.length - (size_t)(start - whole.data) - 4);
    return true;
}

static void check_dds(const jcl_dd *dds, size_t count) {
    assert(count <= JCL_DD_LIMIT && (!count || *dds->name));
    for (size_t at = 0; at < count; at++) {
        const jcl_dd *dd = &dds[at];
        assert(dd->kind != JCL_DATA_SET || *dd->data_set == '&' ||
               jcl_is_data_set_name(dd->data_set));
        assert(!*dd->model || *dd->model == '&' || jcl_is_data_set_name(dd->model));
        assert(!*dd->member || jcl_is_name(dd->member));
        assert(!*dd->volume || jcl_is_volume_serial(dd->volume));
        assert(!dd->data.length || dd->data.data[dd->data.length - 1] == '\n');
    }
}

static void check_job(const jcl_job *job, jcl_options options) {
    assert(jcl_is_name(job->name) && !job->error_count == !*job->errors);
    if (job->error_count)
        return;
    jcl_step_result results[JCL_STEP_LIMIT];
    check_dds(job->libraries, job->library_count);
    for (size_t at = 0; at < job->step_count; at++) {
        assert(jcl_is_name(job->steps[at].program));
        check_dds(job->steps[at].dds, job->steps[at].dd_count);
        bool runs = jcl_step_verdict(job, at, results) == STEP_RUNS;
        results[at] =
            (jcl_step_result){runs, job->steps[at].program[0] == 'A', (uint32_t)at % 3 * 4};
    }
    options.first_line = job->line;
    jcl_stream *again = jcl_read(job->source, &options);
    assert(again->job_count == 1 && strcmp(again->jobs->listing, job->listing) == 0);
    jcl_stream_destroy(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzzed_library library = {{read_member}, {data, size}};
    jcl_options options = {.libraries = &library.libraries};
    jcl_recognize(library.text);
    jcl_stream *stream = jcl_read(library.text, &options);
    assert(stream->job_count || stream->command_count || stream->error_count);
    for (size_t at = 0; at < stream->job_count; at++)
        check_job(&stream->jobs[at], options);
    jcl_stream_destroy(stream);
    return 0;
}

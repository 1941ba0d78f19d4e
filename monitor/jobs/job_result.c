#include "monitor/jobs/job_result.h"

#include "monitor/supervisor/supervisor.h"

#include <stdio.h>

char *job_id_text(uint32_t number, char text[JOB_ID_BYTES]) {
    snprintf(text, JOB_ID_BYTES, "JOB%05u", number);
    return text;
}

char *job_result_text(job_result result, char text[RESULT_TEXT_BYTES]) {
    static const char *const words[RESULT_KINDS] = {[RESULT_NONE] = "",
                                                    [RESULT_JCL_ERROR] = "JCL ERROR",
                                                    [RESULT_CANCELLED] = "CANCELLED",
                                                    [RESULT_INTERRUPTED] = "INTERRUPTED"};
    char code[6];
    if (result.kind == RESULT_COMPLETED)
        snprintf(text, RESULT_TEXT_BYTES, "RC=%04u", result.code);
    else if (result.kind == RESULT_ABENDED)
        snprintf(text, RESULT_TEXT_BYTES, "ABEND %s", abend_code_text(result.code, code));
    else
        snprintf(text, RESULT_TEXT_BYTES, "%s", words[result.kind]);
    return text;
}

int job_exit_status(job_result result) {
    if (result.kind != RESULT_COMPLETED)
        return EXIT_JOB_FAILED;
    return result.code < EXIT_JOB_FAILED ? (int)result.code : EXIT_JOB_FAILED - 1;
}

#include "tests/gateway/support.h"

#include "monitor/log/event_log.h"

#include <cJSON.h>
#include <fcntl.h>
#include <unistd.h>

static event_log *log_to_file(event_log_options options) {
    options.descriptor = open(scratch_path("log"), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    return event_log_new(&options);
}

Test(logs, users_text_stays_inside_its_field) {
    static const char hostile[] = "a\" b=c\\\n\x1b[2J\xc2\x9b\xe2\x80\xa8ñ";
    log_field fields[] = {
        {"terminal", hostile, 0}, {"bad", "\xff", 0}, {"none", "", 0}, {"n", NULL, 7}};
    log_record record = {LEVEL_WARNING, "slow", "took long", fields, COUNT_OF(fields)};
    event_log *log = log_to_file((event_log_options){0});
    event_log_write(log, &record);
    event_log_destroy(log);
    cr_assert_str_eq(strchr(file_text(scratch_path("log")), ' '),
                     " level=warning event=slow message=\"took long\" "
                     "terminal=\"a\\\" b=c\\\\\\n\\u001b[2J\\u009b\\u2028ñ\" bad=\"\\ufffd\" "
                     "none=\"\" n=7\n");
    log = log_to_file((event_log_options){.json = true});
    event_log_write(log, &record);
    event_log_destroy(log);
    cJSON *line = cJSON_ParseWithOpts(file_text(scratch_path("log")), NULL, true);
    cr_assert_str_eq(cJSON_GetStringValue(cJSON_GetObjectItem(line, "terminal")), hostile);
    cJSON_Delete(line);
}

Test(logs, chatter_is_limited_and_hides_no_error) {
    event_log *log = log_to_file((event_log_options){.lines_per_second = 5});
    for (int count = 0; count < 1000; count++)
        event_log_print(log, LEVEL_INFO, "wto", "line %d", count);
    event_log_print(log, LEVEL_ERROR, "fault", "it matters");
    cr_assert_geq(event_log_dropped(log), 900);
    event_log_destroy(log);
    assert_has(file_text(scratch_path("log")), "event=dropped");
    assert_has(file_text(scratch_path("log")), "it matters");
}

Test(logs, a_reader_that_has_stalled_holds_up_nobody, .timeout = 60) {
    int ends[2];
    cr_assert_eq(pipe(ends), 0);
    event_log *log = event_log_new(&(event_log_options){.descriptor = ends[1]});
    for (int count = 0; count < 4000; count++)
        event_log_print(log, LEVEL_INFO, "wto", "%01000d", count);
    cr_assert_geq(event_log_dropped(log), 1000);
    event_log_destroy(log);
}

Test(logs, the_service_logs_slow_transactions) {
    service site = site_start(ARGUMENTS("--log-format", "json", "--slow-ms", "20"));
    http_post(&site, JSON_TYPE,
              "{\"terminal\":\"a\\nb\",\"sequence\":1,\"code\":\"DO\",\"data\":\"W---0030\"}");
    const char *log = site_stop(&site);
    assert_has(log, "\"event\":\"slow\"");
    assert_has(log, "\"code\":\"DO\"");
    for (const char *line = log; *line; line = strchr(line, '\n') + 1) {
        cJSON *parsed = cJSON_Parse(line);
        cr_assert(cJSON_IsObject(parsed), "%s", line);
        cJSON_Delete(parsed);
    }
}

#include "monitor/status/reports.h"

#include "monitor/online/system_codes.h"

static void answer_report(const report_sources *sources, const system_request *request,
                          void (*report)(const report_sources *sources, buffer *out)) {
    buffer text = {0};
    system_answer answer = {0};
    if (request->from.may->may_watch || request->from.may->may_operate) {
        report(sources, &text);
        answer.data = buffer_span(&text);
    } else {
        answer.status = TP360__V1__STATUS__DENIED;
        answer.message = "status and metrics need the permission to watch";
    }
    online_answer(sources->region, request, &answer);
    buffer_free(&text);
}

static void answer_status(void *context, const system_request *request) {
    answer_report(context, request, report_status);
}

static void answer_metrics(void *context, const system_request *request) {
    answer_report(context, request, report_metrics);
}

// Anyone may ask, so the store's own words, which name its files, are left to the log.
const char *report_trouble(const report_sources *sources) {
    if (!store_stall(sources->master))
        return online_busy_reason(sources->region);
    return store_is_shared(sources->master) ? "the database is away" : "the disk is full";
}

static void answer_health(void *context, const system_request *request) {
    static const char ready[] = "{\"status\":\"ready\"}\n";
    const report_sources *sources = context;
    system_answer answer = {.message = report_trouble(sources)};
    if (answer.message)
        answer.status = TP360__V1__STATUS__BUSY;
    else
        answer.data = (byte_span){(const uint8_t *)ready, sizeof ready - 1};
    online_answer(sources->region, request, &answer);
}

void reports_install(report_sources *sources) {
    const system_code codes[] = {
        {.code = "$STATUS", .handle = answer_status, .context = sources},
        {.code = "$METRICS", .handle = answer_metrics, .context = sources},
        {.code = "$HEALTH", .handle = answer_health, .context = sources},
    };
    sources->start_ns = monotonic_ns();
    for (size_t at = 0; at < COUNT_OF(codes); at++)
        online_add_code(sources->region, &codes[at]);
}

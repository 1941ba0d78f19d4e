#include "tests/online/rig.h"

#include "emu360/base/memory.h"
#include "monitor/online/catalog.h"
#include "monitor/site_store/site_store.h"
#include "tests/support/process.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t read_clock(time_source *time) {
    return ((rig *)time)->now_ns;
}

static uint64_t read_calendar(time_source *time) {
    return ((rig *)time)->now_ns + 1359590400 * NS_PER_S;
}

static void keep_reply(void *context, byte_span route, byte_span frame) {
    rig *self = context;
    cr_assert(route.length == 5 && memcmp(route.data, "route", 5) == 0);
    Tp360__V1__Reply *reply = tp360__v1__reply__unpack(NULL, frame.length, frame.data);
    cr_assert_not_null(reply);
    self->replies = grow_array(self->replies, &self->reply_capacity, self->reply_count + 1,
                               sizeof *self->replies);
    rig_reply *kept = &self->replies[self->reply_count++];
    *kept = (rig_reply){
        .sequence = reply->sequence, .status = reply->status, .return_code = reply->return_code};
    snprintf(kept->terminal, sizeof kept->terminal, "%s", reply->terminal);
    snprintf(kept->message, sizeof kept->message, "%s", reply->message);
    snprintf(kept->abend_code, sizeof kept->abend_code, "%s", reply->abend_code);
    if (reply->data.len)
        snprintf(kept->data, sizeof kept->data, "%.*s", (int)reply->data.len, reply->data.data);
    tp360__v1__reply__free_unpacked(reply, NULL);
}

static void keep_log(void *context, const log_record *record) {
    buffer_printf(&((rig *)context)->log, "%s: %s\n", record->event, record->message);
}

rig *rig_start(const char *application_folder, online_limits limits) {
    return rig_join(application_folder, limits, NULL);
}

rig *rig_join(const char *application_folder, online_limits limits, const char *url) {
    static uint64_t monitor_count;
    static const permissions everything = EVERY_PERMISSION;
    rig *self = allocate(sizeof *self);
    self->time = (time_source){read_clock, read_calendar};
    self->now_ns = NS_PER_S;
    self->from = (sender){.route = {(const uint8_t *)"route", 5}, .may = &everything};
    self->app = application_load(application_folder, &self->log);
    cr_assert_not_null(self->app, "%s", buffer_text(&self->log));
    const char *names[STORE_FILE_LIMIT], *folder = scratch_path("data");
    failure why;
    store_options own = {.folder = folder,
                         .file_names = names,
                         .waits_for_space = true,
                         .file_count = catalog_file_names(self->app, names)};
    site_store_options shared = {url, names, own.file_count, .log = keep_log, .context = self};
    self->master = url ? site_store_open(&shared, &why) : store_open(&own, &why);
    cr_assert_not_null(self->master, "%s", why.text);
    self->system = supervisor_new(
        &(supervisor_options){.time = &self->time, .main_library = self->app->programs});
    self->region = online_new(&(online_options){.system = self->system,
                                                .master = self->master,
                                                .monitor_id = ++monitor_count,
                                                .app = self->app,
                                                .time = &self->time,
                                                .engine_name = "jit",
                                                .fixed_date = true,
                                                .business_date = 15736,
                                                .limits = limits,
                                                .data_folder = folder,
                                                .commands = &self->commands,
                                                .context = self,
                                                .send = keep_reply,
                                                .log = keep_log},
                              &why);
    cr_assert_not_null(self->region, "%s", why.text);
    return self;
}

void rig_stop(rig *self) {
    failure why;
    online_destroy(self->region);
    supervisor_destroy(self->system);
    cr_assert(store_close(self->master, &why), "%s", why.text);
    application_destroy(self->app);
    command_table_free(&self->commands);
    buffer_free(&self->log);
    buffer_free(&self->call.out);
    free(self->replies);
    free(self);
}

// The clock stands still, so the time for gathering a group would never be up.
static void wait_for_disk(const rig *self) {
    store_flush(self->master);
    poll(&(struct pollfd){store_event_descriptor(self->master), POLLIN, 0}, 1, 1);
}

void rig_turn(rig *self) {
    if (!online_advance(self->region))
        wait_for_disk(self);
}

void rig_settle(rig *self) {
    for (;;) {
        while (online_advance(self->region)) {
        }
        if (store_durable(self->master) == store_committed(self->master))
            return;
        wait_for_disk(self);
    }
}

// It moves only to the deadlines that the region names, as a service's sleep does.
void rig_pass_ms(rig *self, uint64_t interval_ms) {
    uint64_t end_ns = self->now_ns + interval_ms * NS_PER_MS;
    rig_settle(self);
    for (uint64_t due_ns; (due_ns = online_next_deadline_ns(self->region)) <= end_ns;) {
        self->now_ns = due_ns > self->now_ns ? due_ns : self->now_ns + 1;
        rig_settle(self);
    }
    self->now_ns = end_ns;
}

void rig_send(rig *self, const char *terminal, uint64_t sequence, const char *code,
              const char *text) {
    Tp360__V1__Request request = TP360__V1__REQUEST__INIT;
    request.terminal = (char *)terminal;
    request.sequence = sequence;
    request.code = (char *)code;
    request.data = (ProtobufCBinaryData){strlen(text), (uint8_t *)text};
    buffer frame = {0};
    tp360__v1__request__pack(&request,
                             buffer_extend(&frame, tp360__v1__request__get_packed_size(&request)));
    online_submit(self->region, &self->from, buffer_span(&frame));
    buffer_free(&frame);
}

size_t rig_unread_count(rig *self) {
    rig_settle(self);
    return self->reply_count - self->replies_taken;
}

const rig_reply *rig_receive(rig *self) {
    while (store_is_shared(self->master) && self->replies_taken == self->reply_count)
        rig_turn(self);
    cr_assert(rig_unread_count(self), "no reply");
    return &self->replies[self->replies_taken++];
}

const rig_reply *rig_call(rig *self, const char *terminal, uint64_t sequence, const char *code,
                          const char *text) {
    rig_send(self, terminal, sequence, code, text);
    return rig_receive(self);
}

const char *rig_do(rig *self, const char *script) {
    const rig_reply *reply = rig_call(self, "", 0, "DO", script);
    cr_assert_eq(reply->status, STATUS(DONE), "%s: %s", script, reply->message);
    return reply->data;
}

static void finish_call(operator_call *call, bool succeeded) {
    rig *self = (rig *)((uint8_t *)call - offsetof(rig, call));
    cr_assert_not(self->call_finished);
    self->call_finished = true;
    self->call_succeeded = succeeded;
}

void rig_begin_command(rig *self, const char *line) {
    const operator_command *command =
        command_table_find(&self->commands, line, &self->call.operands);
    cr_assert_not_null(command, "%s", line);
    self->call.out.length = 0;
    self->call.finish = finish_call;
    self->call_finished = false;
    command->handle(command->context, &self->call);
}

const char *rig_command(rig *self, const char *line, bool succeeds) {
    rig_begin_command(self, line);
    while (!self->call_finished)
        rig_turn(self);
    cr_assert_eq(self->call_succeeded, succeeds, "%s: %s", line, buffer_text(&self->call.out));
    return buffer_text(&self->call.out);
}

void assert_contains(const char *text, const char *part) {
    cr_assert_not_null(strstr(text, part), "'%s' lacks '%s'", text, part);
}

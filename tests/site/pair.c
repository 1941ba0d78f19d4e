#include "tests/site/pair.h"

pair pair_start(const char *application_folder, online_limits limits) {
    pair self = {.server = postgresql_new(NULL)};
    self.url = postgresql_url(self.server);
    self.one = rig_join(application_folder, limits, self.url);
    self.other = rig_join(application_folder, limits, self.url);
    return self;
}

void pair_stop(pair *self) {
    rig_stop(self->one);
    rig_stop(self->other);
    postgresql_destroy(self->server);
}

void pair_await(pair *self, size_t for_one, size_t for_other) {
    while (self->one->reply_count - self->one->replies_taken < for_one ||
           self->other->reply_count - self->other->replies_taken < for_other) {
        rig_turn(self->one);
        rig_turn(self->other);
    }
}

const char *pair_query(const pair *self, const char *statements) {
    process_result result = postgresql_run(self->url, statements);
    cr_assert_eq(result.status, 0, "%s", result.err);
    return result.out;
}

void turn_until_logged(rig *self, const char *text) {
    while (!strstr(buffer_text(&self->log), text))
        rig_turn(self);
}

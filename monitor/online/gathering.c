#include "monitor/online/gathering.h"

#include "emu360/base/clock.h"

void gathering_note_sender(gathering *self, uint64_t *mark) {
    sender_census *senders = &self->senders;
    uint64_t open_group = senders->group_count + 2;
    senders->in_open_group += *mark != open_group;
    senders->new_in_open_group += *mark < open_group - 1;
    *mark = open_group;
}

static sender_census census_after_group(const sender_census *self) {
    return (sender_census){.group_count = self->group_count + 1,
                           .in_latest_group = self->in_open_group,
                           .in_latest_two = self->in_latest_group + self->new_in_open_group};
}

static void begin(gathering *self, uint64_t under_way, uint64_t now_ns) {
    self->is_syncing = false;
    if (under_way >= GATHERING_LEAST_COMMITS && under_way < self->senders.in_latest_two)
        under_way = self->senders.in_latest_two;
    self->expected_commits = under_way < GATHERING_LEAST_COMMITS  ? 0
                             : under_way > GATHERING_MOST_COMMITS ? GATHERING_MOST_COMMITS
                                                                  : under_way;
    self->until_ns = now_ns + GATHERING_LIMIT_US * NS_PER_US;
}

bool gathering_ends(gathering *self, store_position committed, store_position durable,
                    backlog_state backlog, uint64_t now_ns) {
    if (durable < self->last)
        return false;
    if (self->is_syncing)
        begin(self, (self->unanswered ? self->unanswered : committed) - self->first, now_ns);
    uint64_t wanted = backlog == NO_BACKLOG             ? self->expected_commits
                      : backlog == BACKLOG_BETWEEN_RUNS ? GATHERING_FULL_COMMITS
                                                        : UINT64_MAX;
    if (committed == durable || (committed - durable < wanted && now_ns < self->until_ns))
        return false;
    *self = (gathering){.first = durable,
                        .last = committed,
                        .started_ns = now_ns,
                        .is_syncing = true,
                        .senders = census_after_group(&self->senders)};
    return true;
}

bool gathering_is_full(const gathering *self, store_position committed) {
    return !self->is_syncing && committed - self->last >= GATHERING_FULL_COMMITS;
}

uint64_t gathering_deadline_ns(const gathering *self, store_position committed,
                               store_position durable) {
    return self->is_syncing || committed == durable ? UINT64_MAX : self->until_ns;
}

uint64_t gathering_alert_until_ns(const gathering *self) {
    return gathering_size(self) < GATHERING_HEAVY_COMMITS
               ? 0
               : self->started_ns + GATHERING_ALERT_US * NS_PER_US;
}

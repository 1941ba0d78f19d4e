// A seeded property test of the site store itself. Three users move tokens about inside a few
// groups of keys, with tiny caches, folds and broken connections. A group's size never changes, so
// each kept scan must have seen it whole; and each user's own counter must equal its kept moves.
#include "emu360/base/memory.h"
#include "emu360/base/random.h"
#include "monitor/site_store/site_store.h"
#include "tests/support/postgresql.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    USERS = 3,
    GROUPS = 6,
    TOKENS = 20, // In each group: more than one fetch brings.
    PLACES = 64,
    STEPS = 6000,
    UNSETTLED_LIMIT = 8,
    TOKEN_FILE = 0,
    COUNT_FILE = 1,
};

typedef struct {
    store *master;
    uint8_t number;
    uint32_t kept, lost, unsettled;
} user;

typedef struct {
    user *by;
    size_t tokens_seen;
    uint32_t count_seen;
} move;

static void settled(void *owner, bool kept) {
    move *self = owner;
    if (kept) {
        cr_assert_eq(self->tokens_seen, TOKENS);
        cr_assert_eq(self->count_seen, self->by->kept);
    }
    self->by->kept += kept;
    self->by->lost += !kept;
    self->by->unsettled--;
    free(self);
}

// Returns how many places hold a token, or -1 if that is not known yet.
static int scan(store *master, uint8_t group, uint8_t places[PLACES]) {
    uint8_t key[2] = {group};
    store_record found;
    for (int count = 0;; count++) {
        store_result result = store_seek(master, TOKEN_FILE, (byte_span){key, 2}, !count, &found);
        cr_assert_neq(result, STORE_FAILED);
        if (result == STORE_PENDING)
            return -1;
        if (result == STORE_NOT_FOUND || *found.key.data != group)
            return count;
        places[count] = key[1] = found.key.data[1];
    }
}

static void try_to_move(user *self, random_stream *random) {
    uint8_t group = (uint8_t)random_below(random, GROUPS), places[PLACES], counter[4];
    uint8_t to[2] = {group, (uint8_t)random_below(random, PLACES)};
    byte_span own_key = {&self->number, 1}, value;
    // Half of the time this runs ahead of the scan, and so presumes.
    if (random_below(random, 2))
        store_get_new(self->master, TOKEN_FILE, (byte_span){to, 2}, &value);
    int count = scan(self->master, group, places);
    store_result result = store_get(self->master, COUNT_FILE, own_key, &value);
    if (count <= 0 || result == STORE_PENDING || memchr(places, to[1], (size_t)count))
        return;
    move *made = allocate(sizeof *made);
    *made = (move){self, (size_t)count, result == STORE_FOUND ? load_be32(value.data) : 0};
    store_be32(counter, made->count_seen + 1);
    uint8_t from[2] = {group, places[random_below(random, (uint32_t)count)]};
    const uint8_t first[2] = {group, 0}, last[2] = {group, UINT8_MAX};
    const store_change changes[] = {{TOKEN_FILE, true, {from, 2}, {0}},
                                    {TOKEN_FILE, false, {to, 2}, {0}},
                                    {COUNT_FILE, false, own_key, {counter, 4}}};
    const store_range seen[] = {{TOKEN_FILE, {first, 2}, {last, 2}},
                                {COUNT_FILE, own_key, own_key}};
    store_propose(self->master, &(store_proposal){changes, 3, seen, 2, settled, made});
    self->unsettled++;
}

static store *open_store(const char *url, size_t cache_bytes) {
    static const char *const names[] = {"TOKENS", "COUNTS"};
    failure why;
    store *opened =
        site_store_open(&(site_store_options){url, names, 2, .cache_bytes = cache_bytes}, &why);
    cr_assert_not_null(opened, "%s", why.text);
    return opened;
}

static void deal_tokens(const char *url) {
    store *dealer = open_store(url, 0);
    for (unsigned at = 0; at < GROUPS * TOKENS; at++) {
        uint8_t key[2] = {(uint8_t)(at / TOKENS), (uint8_t)(at % TOKENS * 3)};
        store_commit(dealer, &(store_change){TOKEN_FILE, false, {key, 2}, {0}}, 1);
    }
    cr_assert(store_close(dealer, NULL));
}

static void check_outcome(const char *url, const user *users) {
    store *reader = open_store(url, 0);
    uint8_t places[PLACES];
    for (unsigned group = 0; group < GROUPS; group++) {
        int count;
        while ((count = scan(reader, (uint8_t)group, places)) < 0)
            store_wait(reader);
        cr_assert_eq(count, TOKENS);
    }
    for (const user *each = users; each < users + USERS; each++) {
        byte_span value;
        cr_assert_eq(store_get_now(reader, COUNT_FILE, (byte_span){&each->number, 1}, &value),
                     STORE_FOUND);
        cr_assert_eq(load_be32(value.data), each->kept);
    }
    cr_assert(store_close(reader, NULL));
}

static bool has_seen_enough(const user *users) {
    for (const user *each = users; each < users + USERS; each++)
        if (each->kept < 50 || each->lost < 10)
            return false;
    return true;
}

Test(tokens, every_kept_commit_saw_a_true_state_and_counts_once, .timeout = 60) {
    postgresql *server = postgresql_new(ARGUMENTS("fsync=off"));
    const char *url = postgresql_url(server), *wanted = getenv("TP360_SITE_STEPS");
    deal_tokens(url);
    user users[USERS];
    static const size_t cache_bytes[USERS] = {1, 12000, 0};
    for (unsigned at = 0; at < USERS; at++)
        users[at] = (user){.master = open_store(url, cache_bytes[at]), .number = (uint8_t)at};
    process meddler = process_start(
        ARGUMENTS("psql", "-Xq", url),
        "SELECT tp360.fold(true), (SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
        " WHERE application_name LIKE 'tp360 monitor%' AND random() < 0.02 LIMIT 1) \\watch "
        "0.01\n");

    random_stream random = {360};
    long steps = wanted ? strtol(wanted, NULL, 10) : STEPS;
    for (long step = 0; step < steps || !has_seen_enough(users); step++) {
        user *each = &users[random_below(&random, USERS)];
        for (uint32_t tries = random_below(&random, 4); tries && each->unsettled < UNSETTLED_LIMIT;
             tries--)
            try_to_move(each, &random);
        store_flush(each->master);
        store_poll(each->master);
        usleep(random_below(&random, 200));
    }
    cr_assert_str_eq(process_finish(&meddler, SIGKILL).err, "");
    while (users[0].unsettled + users[1].unsettled + users[2].unsettled)
        for (user *each = users; each < users + USERS; each++) {
            store_flush(each->master);
            store_poll(each->master);
            usleep(100);
        }
    for (user *each = users; each < users + USERS; each++)
        cr_assert(store_close(each->master, NULL));
    check_outcome(url, users);
    postgresql_destroy(server);
}

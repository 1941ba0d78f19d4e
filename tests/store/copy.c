// `tp360 copy`, and what `backup` and `check` do for a monitor of a site.
#include "tests/store/either.h"
#include "tests/store/files.h"
#include "tests/support/postgresql.h"
#include "tests/support/service.h"

#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static const char tp360[] = PROGRAM("tp360"), res[] = PROGRAM("tp360-res");

#define RUN(...) process_run(ARGUMENTS(__VA_ARGS__), NULL)

static const char *succeeded(process_result result) {
    cr_assert_eq(result.status, 0, "%s", result.err);
    return result.out;
}

static void assert_has(const char *text, const char *part) {
    cr_assert_not_null(strstr(text, part), "'%s' lacks '%s'", text, part);
}

static void assert_fails(process_result result, const char *words) {
    cr_assert(result.status == 1 || result.status == 2, "%d: %s", result.status, result.err);
    assert_has(result.err, words);
    cr_assert(!strstr(result.err, "hunter2") && !*result.out, "%s%s", result.out, result.err);
}

// `url` may be NULL.
static service serve(const char *folder, const char *url) {
    return service_start(ARGUMENTS("--data", scratch_path(folder), "--app", "reservations",
                                   "--today", "2013-01-01", url ? "--store" : NULL, url));
}

static const char *enter(const service *site, const char *entry) {
    return succeeded(
        RUN(tp360, "send", "--connect", site->endpoint, "--terminal", "DESK", "RES", entry));
}

static void audit_and_stop(service *site, const char *count) {
    assert_has(succeeded(RUN(res, "audit", "--connect", site->endpoint)), count);
    succeeded(process_finish(&site->server, SIGTERM));
}

#define SELL "0AA1Y15JANJFKLAXNN1\\-RIVERA/ANA MS"
#define END "9212-555-0100\\7TAW/\\6P\\E"

Test(copy, takes_a_site_to_postgresql_and_back_with_its_half_built_bookings) {
    postgresql *server = postgresql_new(ARGUMENTS("fsync=off"));
    const char *url = postgresql_url(server), *first = scratch_path("first"),
               *second = scratch_path("second");
    service site = serve("first", NULL);
    succeeded(RUN(res, "import", "--connect", site.endpoint,
                  scratch_file("flights.csv",
                               "date,carrier,flight,origin,destination,departs,arrives,seats\n"
                               "2013-01-15,AA,1,JFK,LAX,09:00,12:25,255\n")));
    enter(&site, SELL "\\" END);
    enter(&site, SELL);
    assert_fails(RUN(tp360, "copy", first, url), "is in use");
    audit_and_stop(&site, "bookings 1\n");
    assert_has(succeeded(RUN(tp360, "copy", first, url)), "BOOKINGS                      1 ");
    assert_fails(RUN(tp360, "copy", first, url), "has records");
    assert_fails(RUN(tp360, "copy", url, first), "has records");

    site = serve("second", url);
    assert_has(enter(&site, END), "OK ");
    enter(&site, SELL);
    succeeded(RUN(tp360, "copy", url, scratch_path("while-serving")));
    assert_fails(RUN(tp360, "copy", url, second), "is in use");
    assert_fails(RUN(tp360, "backup", "--data", second, scratch_path("backup")),
                 "is in PostgreSQL");
    succeeded(RUN(tp360, "backup", "--data", second, "--local-only", scratch_path("backup")));
    cr_assert_eq(access(scratch_path("backup/spool/state"), F_OK), 0);
    audit_and_stop(&site, "bookings 2\n");
    assert_fails(RUN(tp360, "check", "--data", second), "nothing was checked");
    assert_fails(RUN(tp360, "copy", second, scratch_path("third")), "give that URL");
    assert_fails(RUN(tp360, "backup", "--data", first, "--local-only", scratch_path("third")),
                 "leave out");

    succeeded(RUN(tp360, "copy", url, second));
    postgresql_destroy(server);
    succeeded(RUN(tp360, "check", "--data", second));
    site = serve("second", NULL);
    assert_has(enter(&site, END), "OK ");
    audit_and_stop(&site, "bookings 3\n");
}

static const char *const files[] = {"ALPHA", "BETA", "GAMMA", "$CATALOG", NULL};

static const char *address_of(const home *place) {
    return place->url ? place->url : place->folder;
}

// Leaves what a copy of other data leaves when it is cut off.
static void leave_unfinished(const home *place) {
    store *subject = try_home(place, ARGUMENTS("$CATALOG", "BETA", "OTHER"), 0, &(failure){0});
    put_text(subject, 0, "$COPYING", "an earlier mark");
    put_text(subject, 1, "stale", "record");
    put_text(subject, 2, "stale", "record");
    close_store(subject);
}

static void assert_not_served(const home *place) {
    assert_fails(RUN(tp360, "serve", "--app", "reservations", "--listen", "tcp://127.0.0.1:*",
                     "--http", "off", "--data", place->url ? scratch_path("local") : place->folder,
                     place->url ? "--store" : NULL, place->url),
                 "unfinished copy");
}

static model make_source(const char *name) {
    store *subject = try_home(&(home){.folder = scratch_path(name)}, files, 0, &(failure){0});
    random_stream random = {9};
    model made = {0};
    for (int count = 0; count < 500; count++)
        model_commit(&made, subject, &random);
    put_text(subject, 3, "$FORMAT", "a record to damage");
    force_checkpoint(subject);
    close_store(subject);
    return made;
}

TEST_EITHER(an_unfinished_copy_is_not_served_or_copied_and_the_next_starts_afresh) {
    model expected = make_source("source"), found;
    leave_unfinished(place);
    assert_not_served(place);
    assert_fails(RUN(tp360, "copy", address_of(place), scratch_path("onward")), "unfinished copy");
    succeeded(RUN(tp360, "copy", scratch_path("source"), address_of(place)));
    store *subject =
        try_home(place, ARGUMENTS("ALPHA", "BETA", "GAMMA", "OTHER"), 0, &(failure){0});
    cr_assert(model_read(&found, subject, NULL) && model_equal(&found, &expected));
    cr_assert_eq(store_seek_now(subject, 3, (byte_span){0}, true, &(store_record){0}),
                 STORE_NOT_FOUND);
    close_store(subject);
}

Test(copy, that_is_spoilt_or_runs_out_of_room_fails_and_is_not_served) {
    postgresql *server = postgresql_new(ARGUMENTS("fsync=off"));
    home target = {.url = postgresql_url(server)};
    make_source("source");
    close_store(open_home(&target, 0));
    succeeded(postgresql_run(
        target.url, "CREATE FUNCTION spoil() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
                    "IF NEW.record = 'a record to damage' THEN NEW.record = 'damaged'; END IF; "
                    "RETURN NEW; END $$; CREATE TRIGGER spoil BEFORE INSERT ON tp360.records "
                    "FOR EACH ROW EXECUTE FUNCTION spoil()"));
    assert_fails(RUN(tp360, "copy", scratch_path("source"), target.url),
                 "$CATALOG differs at record 1");
    assert_not_served(&target);

    succeeded(postgresql_run(target.url, "DROP TRIGGER spoil ON tp360.records"));
    succeeded(RUN(tp360, "copy", scratch_path("source"), target.url));
    home cramped = {.folder = scratch_path("cramped")};
    assert_fails(RUN("prlimit", "--fsize=70000", tp360, "copy", target.url, cramped.folder),
                 "run this command again");
    assert_not_served(&cramped);
    postgresql_destroy(server);
}

Test(copy, refuses_a_damaged_or_absent_source_and_never_shows_a_password) {
    const char *source = scratch_path("source"), *target = scratch_path("target");
    assert_fails(RUN(tp360, "copy", source, target), "has no master file");
    make_source("source");
    assert_fails(RUN(tp360, "copy", source, source), "is in use");
    char absent[512];
    snprintf(absent, sizeof absent, "postgresql://ann:hunter2@/site?host=%s&password=hunter2",
             source);
    const char *const addresses[] = {absent,
                                     "postgresql://ann:hunter2%zz@[",
                                     "postgresql:/ann:hunter2@host/site",
                                     "ann:hunter2@host",
                                     "password=hunter2",
                                     "--to=postgresql://ann:hunter2@"};
    for (size_t at = 0; at < COUNT_OF(addresses); at++) {
        assert_fails(RUN(tp360, "copy", source, addresses[at]), "tp360 copy");
        assert_fails(RUN(tp360, "copy", addresses[at], target), "tp360 copy");
    }
    flip_bits("source/master.mdb", offset_of("source/master.mdb", "a record to damage"), 1);
    assert_fails(RUN(tp360, "copy", source, target), "damaged");
    cr_assert_neq(access(target, F_OK), 0);
}

Test(copy, and_other_commands_write_nothing_as_root_in_another_users_folder) {
    if (geteuid() != 0)
        cr_skip_test("only root can");
    const char *folder = scratch_path("theirs");
    make_source("source");
    cr_assert(mkdir(folder, S_IRWXU) == 0 && chown(folder, 65534, 65534) == 0);
    assert_fails(RUN(tp360, "copy", scratch_path("source"), folder), "sudo -u nobody");
    assert_fails(RUN(tp360, "dataset", "list", "--data", folder), "sudo -u nobody");
    assert_fails(RUN(tp360, "keys", "token", "--keys", folder, "ann", "--watch"), "sudo -u nobody");
    cr_assert_eq(rmdir(folder), 0);
}

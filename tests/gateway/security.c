// Keys, tokens, roles and revocation. Every service here listens on loopback.
#include "tests/gateway/support.h"

#include <stdio.h>
#include <sys/stat.h>
#include <zmq.h>

#define KEYS(action, ...)                                                                          \
    process_run(ARGUMENTS(TP360, "keys", action, "--keys", scratch_path("keys"), __VA_ARGS__), NULL)

static const char *succeeded(process_result result) {
    cr_assert_eq(result.status, 0, "%s", result.err);
    return result.out;
}

static const char *add_key(const char *name, const char *role) {
    const char *path = scratch_path(text("%s.key", name));
    succeeded(KEYS("add", name, role, "--out", path));
    return path;
}

static const char *add_token(const char *name, const char *role) {
    const char *line = succeeded(KEYS("token", name, role));
    return text("%.*s", (int)strcspn(line, "\n"), line);
}

static const char *bearer(const char *token) {
    return text(JSON_TYPE "Authorization: Bearer %s\r\n", token);
}

static dealer connect_with(const service *site, const char *key_path) {
    dealer peer = dealer_new();
    dealer_connect(&peer, site, key_path);
    return peer;
}

// Returns ZeroMQ's event for the end of the first handshake.
static int handshake(const service *site, const char *key_path) {
    dealer peer = dealer_new();
    zmq_socket_monitor(peer.socket, "inproc://events",
                       ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                           ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                           ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL);
    void *events = zmq_socket(peer.context, ZMQ_PAIR);
    zmq_setsockopt(events, ZMQ_RCVTIMEO, &(int){PATIENCE_MS}, sizeof(int));
    zmq_connect(events, "inproc://events");
    dealer_connect(&peer, site, key_path);
    uint16_t event = 0;
    cr_assert_geq(zmq_recv(events, &event, sizeof event, 0), 2);
    zmq_socket_monitor(peer.socket, NULL, 0);
    zmq_close(events);
    dealer_close(&peer);
    return event;
}

Test(security, only_allowed_keys_connect_and_changes_reach_open_connections) {
    const char *alice = add_key("alice", "--send=*"), *stranger = add_key("stranger", "--send=*");
    succeeded(KEYS("revoke", "stranger"));
    service site = site_start(ARGUMENTS("--keys", scratch_path("keys")));
    cr_assert_eq(handshake(&site, alice), ZMQ_EVENT_HANDSHAKE_SUCCEEDED);
    cr_assert_eq(handshake(&site, stranger), ZMQ_EVENT_HANDSHAKE_FAILED_AUTH);
    cr_assert_neq(handshake(&site, NULL), ZMQ_EVENT_HANDSHAKE_SUCCEEDED);

    dealer peer = connect_with(&site, alice);
    cr_assert_eq(dealer_call(&peer, "T", 1, "DO", "")->status, STATUS(DONE));
    succeeded(KEYS("grant", "alice", "--send=echo"));
    unsigned waits = 0;
    while (dealer_call(&peer, "", 0, "DO", "")->status != STATUS(DENIED))
        wait_a_little(&waits);
    cr_assert_eq(dealer_call(&peer, "T", 2, "ECHO", "")->status, STATUS(DONE));
    succeeded(KEYS("revoke", "alice"));
    while (dealer_call(&peer, "", 0, "$PING", "")->status != STATUS(DENIED))
        wait_a_little(&waits);

    // A new key under the same name does not revive the old one.
    cr_assert_eq(remove(alice), 0);
    add_key("alice", "--send=*");
    while (handshake(&site, alice) != ZMQ_EVENT_HANDSHAKE_SUCCEEDED)
        wait_a_little(&waits);
    const Tp360__V1__Reply *reply = dealer_call(&peer, "T", 3, "ECHO", "");
    cr_assert(reply->status == STATUS(DENIED) && reply->sequence == 3);
    cr_assert_str_eq(reply->terminal, "T");
    dealer_close(&peer);
    assert_has(site_stop(&site), "event=unknown_key");
}

Test(security, terminals_belong_to_a_client_and_roles_bind_both_protocols) {
    const char *alice_key = add_key("alice", "--send=DO"), *bob_key = add_key("bob", "--send=*");
    const char *alice_token = add_token("alice", "--send=DO");
    const char *watcher = add_token("watcher", "--watch");
    service site = site_start(ARGUMENTS("--keys", scratch_path("keys")));
    dealer alice = connect_with(&site, alice_key), bob = connect_with(&site, bob_key);
    cr_assert_eq(dealer_call(&alice, "T", 5, "DO", "Sprivate")->status, STATUS(DONE));
    const Tp360__V1__Reply *reply = dealer_call(&bob, "T", 1, "DO", "V-------");
    cr_assert_eq(reply->status, STATUS(DONE));
    cr_assert_null(memmem(reply->data.data, reply->data.len, "private", 7));
    cr_assert_eq(dealer_call(&bob, "", 0, "$VIEW", "")->status, STATUS(DENIED));
    cr_assert_eq(dealer_call(&bob, "", 0, "$METRICS", "")->status, STATUS(DENIED));
    dealer_close(&alice);
    dealer_close(&bob);

    static const char view[] =
        "{\"terminal\":\"T\",\"sequence\":6,\"code\":\"DO\",\"data\":\"V-------\"}";
    assert_has(http_post(&site, bearer(alice_token), view).body, "\"data\":\"private");
    assert_has(http_post(&site, bearer(alice_token), "{\"code\":\"ECHO\"}").body, "DENIED");
    assert_has(http_post(&site, bearer(watcher), view).body, "DENIED");
    cr_assert_eq(http_post(&site, JSON_TYPE, view).status, 401);
    cr_assert_eq(http_post(&site, bearer(""), view).status, 401);
    cr_assert_eq(http_post(&site, bearer(alice_token + 1), view).status, 401);
    cr_assert_eq(http_get(&site, "/metrics", bearer(alice_token)).status, 403);
    cr_assert_eq(http_get(&site, "/api/status", "").status, 401);
    cr_assert_eq(http_get(&site, "/health", "").status, 200);
    cr_assert_eq(http_get(&site, "/metrics", bearer(watcher)).status, 200);
    succeeded(KEYS("revoke", "watcher"));
    for (unsigned waits = 0; http_get(&site, "/metrics", bearer(watcher)).status != 401;)
        wait_a_little(&waits);
    cr_assert_null(strstr(file_text(scratch_path("keys/alice.client")), alice_token + 6));
    site_stop(&site);
}

static void assert_does_not_start(const char *const options[], const char *cause) {
    const char *all[20] = {TP360,      "serve",
                           "--data",   scratch_path("data"),
                           "--app",    site_application(),
                           "--listen", "tcp://127.0.0.1:*",
                           "--http",   "127.0.0.1:0"};
    for (size_t count = 10; *options; count++)
        all[count] = *options++;
    process_result result = process_run(all, NULL);
    cr_assert_eq(result.status, 1, "%s", result.err);
    assert_has(result.err, cause);
}

Test(security, https_takes_a_token_as_a_password_and_exposed_secrets_are_refused) {
    const char *token = add_token("alice", "--send=*"), *keys = scratch_path("keys");
    const char *certificate = scratch_path("certificate.pem"), *key = scratch_path("key.pem");
    succeeded(
        process_run(ARGUMENTS("/usr/bin/openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                              "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=test", "-addext",
                              "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate),
                    NULL));
    const char *const *options =
        ARGUMENTS("--keys", keys, "--tls-certificate", certificate, "--tls-key", key);
    service site = site_start(options);
    assert_has(site.url, "https://127.0.0.1:");
    assert_has(succeeded(process_run(ARGUMENTS("/usr/bin/curl", "-sS", "--noproxy", "*", "--cacert",
                                               certificate, "--user", text("anyone:%s", token),
                                               "--json", "{\"code\":\"ECHO\",\"data\":\"hi\"}",
                                               text("%sapi/transactions", site.url)),
                                     NULL)),
               "\"data\":\"hi\"");
    cr_assert_eq(http_get(&site, "/health", "").status, 0);
    site_stop(&site);

    scratch_file("key.pem", "not a key");
    assert_does_not_start(options, "in PEM form");
    chmod(key, 0640);
    assert_does_not_start(options, "key.pem is a secret, but is open to other users");
    chmod(scratch_path("keys/server.key"), 0604);
    assert_does_not_start(options, "server.key is a secret");
    chmod(keys, 0770);
    assert_does_not_start(options, "other users can change");
}

Test(security, keys_and_data_are_for_their_owner_only) {
    umask(0);
    const char *key = add_key("alice", "--send=*");
    service site = site_start(ARGUMENTS("--keys", scratch_path("keys")));
    dealer peer = connect_with(&site, key);
    cr_assert_eq(dealer_call(&peer, "", 0, "DO", "Z-------")->status, STATUS(ABENDED));
    dealer_close(&peer);
    site_stop(&site);
    succeeded(process_run(ARGUMENTS(TP360, "dataset", "put", scratch_file("in", "text\n"),
                                    "MY.DATA", "--data", scratch_path("data")),
                          NULL));
    cr_assert_str_empty(succeeded(process_run(ARGUMENTS("/usr/bin/find", key, scratch_path("keys"),
                                                        scratch_path("data"), "-perm", "/077"),
                                              NULL)));
}

Test(security, the_keys_command_lists_clients_and_refuses_mistakes) {
    const char *key = add_key("alice", "--send=res, Fares");
    succeeded(KEYS("token", "alice"));
    succeeded(KEYS("token", "ops", "--operate", "--submit"));
    const char *listed = "alice            key token send=RES,FARES\n"
                         "ops              -   token submit operate\n";
    cr_assert_str_eq(succeeded(KEYS("list", NULL)), listed);
    assert_has(KEYS("add", "alice").err, "has a key already");
    assert_has(KEYS("add", "bob", "--watch", "--out", key).err, "File exists");
    assert_has(KEYS("token", "bob").err, "needs a role");
    assert_has(KEYS("token", "../bob", "--watch").err, "not a client's name");
    assert_has(KEYS("token", "bob", "--send=$VIEW").err, "transaction code");
    assert_has(KEYS("revoke", "bob").err, "no client 'bob'");
    assert_has(KEYS("grant", "bob", "--watch").err, "no client 'bob'");
    chmod(scratch_file("keys/new.client", "format = 2\n"), 0600);
    process_result result = KEYS("list", NULL);
    cr_assert_eq(result.status, 1);
    cr_assert_str_eq(result.out, listed);
    assert_has(result.err, "new.client:1: format 2");
}

Test(security, a_jobs_output_is_for_its_submitter_and_the_submission_is_audited) {
    const char *key = add_key("alice", "--submit"), *alice = bearer(add_token("alice", "--submit"));
    const char *bob = bearer(add_token("bob", "--submit"));
    const char *watcher = bearer(add_token("watcher", "--watch"));
    service site = site_start(ARGUMENTS("--keys", scratch_path("keys")));
    const char *deck = scratch_file("job.jcl", "//NOTHING JOB\n//ONLY EXEC PGM=IEFBR14\n");
    const char *printed = succeeded(process_run(
        ARGUMENTS(TP360, "submit", "--connect", site.endpoint, "--key", key, "--wait", deck),
        NULL));
    assert_has(http_get(&site, "/api/status", watcher).body,
               "{\"id\":\"JOB00001\",\"name\":\"NOTHING\",\"class\":\"A\",\"state\":\"ended\"");
    static const char path[] = "/api/jobs/JOB00001/output";
    assert_has(printed, "IEFBR14");
    cr_assert_str_eq(http_get(&site, path, alice).body, printed);
    cr_assert_str_eq(http_get(&site, text("%s?offset=10", path), alice).body, printed + 10);
    cr_assert_eq(http_get(&site, text("%s?offset=x", path), alice).status, 400);
    cr_assert_eq(http_get(&site, path, bob).status, 404);
    cr_assert_eq(http_get(&site, path, watcher).status, 403);
    site_stop(&site);
    assert_has(file_text(scratch_path("data/audit.log")), "\"identity\":\"alice\"");
}

Test(security, denied_commands_are_audited_at_a_bounded_rate) {
    const char *key = add_key("clerk", "--send=*");
    service site = site_start(ARGUMENTS("--keys", scratch_path("keys")));
    dealer clerk = connect_with(&site, key);
    cr_assert_eq(dealer_call(&clerk, "", 0, "$SUBMIT", "//SECRET JOB")->status, STATUS(DENIED));
    for (int count = 0; count < 200; count++)
        cr_assert_eq(dealer_call(&clerk, "", 0, "$CONSOLE", "halt\n\xFF")->status, STATUS(DENIED));
    dealer_close(&clerk);
    site_stop(&site);
    const char *log = file_text(scratch_path("data/audit.log"));
    assert_has(log, "\"identity\":\"clerk\",\"code\":\"$SUBMIT\",\"text\":\"\"");
    assert_has(log, "\"code\":\"$CONSOLE\",\"text\":\"halt\\n\\ufffd\",\"outcome\":\"denied\"");
    unsigned lines = 0;
    for (; (log = strstr(log, "\"outcome\":\"denied\"")); log++)
        lines++;
    cr_assert_eq(lines, 60);
}

// The command's name and arguments, less the options that find the service.
static process_result run_client(const char *const command[], const service *site, const char *key,
                                 const char *input) {
    const char *all[16] = {0};
    size_t count = 0;
    for (; command[count]; count++)
        all[count] = command[count];
    memcpy(all + count, ARGUMENTS("--connect", site->endpoint, "--key", key), 4 * sizeof *all);
    return process_run(all, input);
}

Test(security, every_client_command_takes_a_key_and_says_when_it_is_no_good) {
    const char *good = scratch_path("good.key"), *revoked = add_key("revoked", "--send=*");
    succeeded(
        KEYS("add", "good", "--send=RES,SCHEDULE,FLIGHTS", "--submit", "--operate", "--out", good));
    succeeded(KEYS("revoke", "revoked"));
    service site =
        service_start(ARGUMENTS("--data", scratch_path("data"), "--app", "reservations", "--today",
                                "2013-01-01", "--keys", scratch_path("keys")));
    const char *schedule =
        scratch_file("flights.csv", "date,carrier,flight,origin,destination,departs,arrives,seats\n"
                                    "2013-01-15,AA,1,JFK,LAX,09:00,12:25,255\n");
    const char *deck = scratch_file("job.jcl", "//NOTHING JOB\n//ONLY EXEC PGM=IEFBR14\n");
    const char *res = PROGRAM("tp360-res"), *loadgen = PROGRAM("tp360-loadgen");
    const struct {
        const char *const *command, *input, *output;
    } clients[] = {
        {ARGUMENTS(res, "import", schedule), NULL, "1 "},
        {ARGUMENTS(TP360, "send", "RES", "115JANJFKLAX"), NULL, "AA"},
        {ARGUMENTS(res, "agent"), "115JANJFKLAX\n", "AA"},
        {ARGUMENTS(loadgen, "--seconds=1", "--rate=50", "--terminals=2", "--json"), NULL,
         "bookings"},
        {ARGUMENTS(res, "export", "bookings"), NULL, "JFK"},
        {ARGUMENTS(res, "audit"), NULL, "agree"},
        {ARGUMENTS(TP360, "console", "help"), NULL, "display"},
        {ARGUMENTS(TP360, "submit", "--wait", deck), NULL, "IEFBR14"},
    };
    for (size_t at = 0; at < COUNT_OF(clients); at++) {
        const char *const *command = clients[at].command;
        assert_has(succeeded(run_client(command, &site, good, clients[at].input)),
                   clients[at].output);
        process_result result = run_client(command, &site, revoked, clients[at].input);
        cr_assert(result.status == 1 || result.status == 255, "%s: %d", command[1], result.status);
        assert_has(result.err, "the key was rejected");
    }
    site_stop(&site);
}

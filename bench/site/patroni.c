#include "bench/site/patroni.h"

#include "bench/site/interruption.h"
#include "bench/support/report.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "tests/support/port.h"
#include "tests/support/postgresql.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    NOBODY = 65534,
    HEALTH_LIMIT_S = 180,
    POLL_MS = 200,
    STOP_LIMIT_MS = 10000,
    STOP_STEP_MS = 10,
    FILE_LIMIT_BYTES = 1 << 16,
};

typedef struct {
    char text[33];
} password;

typedef struct {
    password owner, replicator, api, monitor;
} passwords;

static password make_password(void) {
    password made;
    snprintf(made.text, sizeof made.text, "%08x%08x%08x%08x", arc4random(), arc4random(),
             arc4random(), arc4random());
    return made;
}

// PostgreSQL refuses to run as root, so root runs the nodes as nobody.
static void hand_over(const char *path) {
    report_require(geteuid() || chown(path, NOBODY, NOBODY) == 0, "cannot give away %s", path);
}

// Returns the port for clients.
static unsigned start_etcd(patroni_cluster *self) {
    unsigned port = reserve_port();
    char clients[32], peers[32], members[48];
    snprintf(clients, sizeof clients, "http://127.0.0.1:%u", port);
    snprintf(peers, sizeof peers, "http://127.0.0.1:%u", reserve_port());
    snprintf(members, sizeof members, "default=%s", peers);
    self->etcd = process_start(
        ARGUMENTS("setsid", "etcd", "--data-dir", scratch_path("etcd"), "--listen-client-urls",
                  clients, "--advertise-client-urls", clients, "--listen-peer-urls", peers,
                  "--initial-advertise-peer-urls", peers, "--initial-cluster", members),
        NULL);
    for (int waited_ms = 0;
         process_run(ARGUMENTS("etcdctl", "--endpoints", clients, "endpoint", "health"), NULL)
             .status;
         waited_ms += POLL_MS) {
        report_require(waited_ms < 10 * POLL_MS, "etcd did not start:\n%s",
                       process_finish(&self->etcd, SIGKILL).err);
        pause_ms(POLL_MS);
    }
    return port;
}

static void write_settings(database_node *self, unsigned etcd_port, const passwords *secrets) {
    buffer text = {0};
    failure why;
    report_require(
        file_read(SOURCE_ROOT "/packaging/cluster/patroni.yml", FILE_LIMIT_BYTES, &text, &why),
        "%s", why.text);
    char *programs = postgresql_program("");
    buffer_printf(&text,
                  "name: %s\n"
                  "etcd3: {host: '127.0.0.1:%u'}\n"
                  "watchdog: {mode: 'off'}\n"
                  "restapi:\n"
                  "  listen: 127.0.0.1:%u\n"
                  "  connect_address: 127.0.0.1:%u\n"
                  "  authentication: {username: patroni, password: '%s'}\n",
                  self->name, etcd_port, self->api_port, self->api_port, secrets->api.text);
    buffer_printf(&text,
                  "postgresql:\n"
                  "  listen: 127.0.0.1:%u\n"
                  "  connect_address: 127.0.0.1:%u\n"
                  "  data_dir: '%s'\n"
                  "  pgpass: '%s.pgpass'\n"
                  "  bin_dir: '%s'\n"
                  "  authentication:\n"
                  "    superuser: {username: owner, password: '%s'}\n"
                  "    replication: {username: replicator, password: '%s'}\n"
                  "  pg_hba:\n"
                  "    - host all all 127.0.0.1/32 scram-sha-256\n"
                  "    - host replication replicator 127.0.0.1/32 scram-sha-256\n"
                  "  parameters:\n"
                  "    unix_socket_directories: ''\n"
                  "    dynamic_shared_memory_type: mmap\n",
                  self->port, self->port, self->data_path, self->data_path, programs,
                  secrets->owner.text, secrets->replicator.text);
    char name[64];
    snprintf(name, sizeof name, "%s/patroni.yml", self->name);
    self->settings_path = scratch_file(name, buffer_text(&text));
    hand_over(self->settings_path);
    hand_over(scratch_path(self->name));
    free(programs);
    buffer_free(&text);
}

// It has a session of its own, out of the keyboard's reach. If this program is killed outright,
// SIGTERM has it stop its PostgreSQL.
void node_start(database_node *self) {
#define PATRONI                                                                                    \
    "env", "-i", "-C", scratch_path(self->name), "PATH=/usr/bin:/bin", "patroni",                  \
        self->settings_path
    self->patroni = process_start(
        geteuid() ? ARGUMENTS("setsid", "setpriv", "--pdeathsig=TERM", PATRONI)
                  : ARGUMENTS("setsid", "setpriv", "--pdeathsig=TERM", "--reuid=65534",
                              "--regid=65534", "--clear-groups", PATRONI),
        NULL);
#undef PATRONI
}

// 0 unless it is running: a killed server leaves its lock file behind.
static pid_t postmaster_of(const database_node *self) {
    char *path = format_text("%s/postmaster.pid", self->data_path);
    buffer text = {0};
    failure absent;
    file_read(path, FILE_LIMIT_BYTES, &text, &absent);
    pid_t id = (pid_t)strtol(buffer_text(&text), NULL, 10);
    buffer_free(&text);
    free(path);
    char workplace[32];
    snprintf(workplace, sizeof workplace, "/proc/%d/cwd", id);
    struct stat actual, expected;
    bool is_ours = stat(workplace, &actual) == 0 && stat(self->data_path, &expected) == 0 &&
                   actual.st_dev == expected.st_dev && actual.st_ino == expected.st_ino;
    return is_ours ? id : 0;
}

void node_kill_postgresql(const database_node *self) {
    pid_t postmaster = postmaster_of(self);
    report_require(postmaster, "PostgreSQL is not running on %s", self->name);
    postgresql_signal(postmaster, SIGKILL);
}

static void kill_patroni(database_node *self) {
    if (!self->patroni.id)
        return;
    kill(-self->patroni.id, SIGKILL);
    process_finish(&self->patroni, SIGKILL);
    self->patroni.id = 0;
}

void node_kill(database_node *self) {
    kill_patroni(self);
    node_kill_postgresql(self);
}

// The first line of the result, which is empty if the node does not answer.
static const char *ask(const database_node *node, const char *statement) {
    char url[64];
    snprintf(url, sizeof url, "postgresql://127.0.0.1:%u/postgres", node->port);
    return postgresql_run(url, statement).out;
}

database_node *patroni_primary(patroni_cluster *self) {
    for (database_node *node = self->nodes; node < self->nodes + self->count; node++)
        if (*ask(node, "SELECT pg_is_in_recovery()") == 'f')
            return node;
    return NULL;
}

bool patroni_is_healthy(patroni_cluster *self) {
    const database_node *primary = patroni_primary(self);
    const char *standbys = "SELECT count(*) FROM pg_stat_replication WHERE state = 'streaming'";
    return primary && strtoul(ask(primary, standbys), NULL, 10) == self->count - 1 &&
           strstr(
               process_run(ARGUMENTS("patronictl", "-c", primary->settings_path, "list"), NULL).out,
               "Sync Standby");
}

void patroni_await_health(patroni_cluster *self) {
    uint64_t deadline_ns = monotonic_ns() + HEALTH_LIMIT_S * NS_PER_S;
    while (!patroni_is_healthy(self)) {
        if (monotonic_ns() > deadline_ns) {
            for (database_node *node = self->nodes; node < self->nodes + self->count; node++)
                fputs(process_run(ARGUMENTS("tail", "-n", "40", node->patroni.err_path), NULL).out,
                      stderr);
            report_failure("the cluster has no synchronous standby; the nodes' logs are above");
        }
        pause_ms(POLL_MS);
    }
}

static const char *write_password_file(const char *name, const char *role, const password *secret) {
    char line[96];
    snprintf(line, sizeof line, "127.0.0.1:*:*:%s:%s\n", role, secret->text);
    return scratch_file(name, line);
}

static void make_database(patroni_cluster *self, const password *secret) {
    char statements[192];
    snprintf(statements, sizeof statements,
             "CREATE ROLE tp360 LOGIN PASSWORD '%s';\nCREATE DATABASE tp360 OWNER tp360;\nSELECT 1",
             secret->text);
    const database_node *primary = patroni_primary(self);
    report_require(primary && *ask(primary, statements) == '1', "cannot make the database");
    buffer url = {0};
    buffer_printf(&url, "postgresql://tp360@");
    for (size_t at = 0; at < self->count; at++)
        buffer_printf(&url, "%s127.0.0.1:%u", at ? "," : "", self->nodes[at].port);
    snprintf(self->url, sizeof self->url, "%s/tp360?passfile=%s", buffer_text(&url),
             write_password_file("pgpass", "tp360", secret));
    buffer_free(&url);
}

void patroni_start(patroni_cluster *self, size_t node_count) {
    umask(077);
    report_require(geteuid() || chmod(scratch_path(""), 0711) == 0, "cannot open up %s",
                   scratch_path(""));
    passwords secrets = {make_password(), make_password(), make_password(), make_password()};
    setenv("PGPASSFILE", write_password_file("owner.pgpass", "owner", &secrets.owner), 1);
    unsigned etcd_port = start_etcd(self);
    while (self->count < node_count) {
        database_node *node = &self->nodes[self->count];
        *node = (database_node){.port = reserve_port(), .api_port = reserve_port()};
        char data[32];
        snprintf(node->name, sizeof node->name, "node%u", (unsigned)self->count + 1);
        snprintf(data, sizeof data, "%s/data", node->name);
        node->data_path = scratch_path(data);
        write_settings(node, etcd_port, &secrets);
        node_start(node);
        self->count++;
    }
    patroni_await_health(self);
    make_database(self, &secrets.monitor);
}

// The files are thrown away, so nothing needs an orderly end.
void patroni_stop(patroni_cluster *self) {
    for (size_t at = 0; at < self->count; at++)
        kill_patroni(&self->nodes[at]);
    for (size_t at = 0; at < self->count; at++) {
        pid_t postmaster = postmaster_of(&self->nodes[at]);
        if (postmaster)
            kill(postmaster, SIGQUIT);
        for (int waited_ms = 0; postmaster_of(&self->nodes[at]) && waited_ms < STOP_LIMIT_MS;
             waited_ms += STOP_STEP_MS)
            usleep(STOP_STEP_MS * 1000);
    }
    if (self->etcd.id)
        process_finish(&self->etcd, SIGKILL);
}

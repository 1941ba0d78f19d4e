// What the supervisor's commonest services cost, each with the S/360 code that asks for it. The
// figures are thread CPU time, and the median of several rounds.
#include "bench/support/report.h"
#include "emu360/base/ebcdic.h"
#include "tests/supervisor/rig/rig.h"

#include <assert.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    ROUNDS = 9,
    TURNS = 200000
};

typedef struct {
    supervisor *system;
    job_step *step;
    uint64_t arrivals, returns;
} bench;

typedef void (*workload)(bench *self, const char *module);

static void count_return(task *top, const task_end *end) {
    ((bench *)task_owner(top))->returns += end->kind == TASK_RETURNED;
}

static task *start_transaction(bench *self, const uint8_t module[NAME_BYTES]) {
    attach_options options = {.priority = 11,
                              .cpu_limit_ns = 60 * NS_PER_S,
                              .wait_limit_ns = 600 * NS_PER_S,
                              .arrival_number = ++self->arrivals,
                              .owner = self,
                              .ended = count_return};
    memcpy(options.module, module, NAME_BYTES);
    task *started = task_attach(self->step, &options);
    assert(started);
    return started;
}

static void run_ready_tasks(bench *self) {
    while (supervisor_dispatch(self->system, 1000000))
        continue;
}

static void system_calls(bench *self, const char *module) {
    (void)module;
    for (int i = 0; i < TURNS; i++)
        syscall(SYS_getppid);
    self->returns++;
}

static void many_transactions(bench *self, const char *module) {
    uint8_t name[NAME_BYTES];
    ebcdic_pad(name, sizeof name, module);
    for (int i = 0; i < TURNS; i++) {
        start_transaction(self, name);
        run_ready_tasks(self);
    }
    self->returns -= TURNS - 1;
}

static void one_loop(bench *self, const char *module) {
    uint8_t name[NAME_BYTES];
    ebcdic_pad(name, sizeof name, module);
    task_cpu(start_transaction(self, name))->gpr[1] = TURNS;
    run_ready_tasks(self);
}

static double round_ns(bench *self, workload work, const char *module) {
    self->returns = 0;
    uint64_t start_ns = clock_read_ns(CLOCK_THREAD_CPUTIME_ID);
    work(self, module);
    uint64_t spent_ns = clock_read_ns(CLOCK_THREAD_CPUTIME_ID) - start_ns;
    assert(self->returns == 1); // No task abended.
    return (double)spent_ns / TURNS;
}

static double turn_ns(bench *self, workload work, const char *module) {
    double rounds[ROUNDS];
    for (size_t i = 0; i < ROUNDS; i++)
        rounds[i] = round_ns(self, work, module);
    return median_of(rounds, ROUNDS);
}

static bench bench_new(const rig_programs *programs) {
    supervisor *system = supervisor_new(
        &(supervisor_options){.time = host_time(), .main_library = programs->main_library});
    return (bench){.system = system, .step = step_new(system, &(step_options){0})};
}

static void bench_destroy(bench *self) {
    step_destroy(self->step);
    supervisor_destroy(self->system);
}

static void report_cost(const char *name, double cost_ns, double target_ns, double call_ns) {
    report_at_most(name, cost_ns, "ns", target_ns);
    report_figure("  in host system calls", cost_ns / call_ns, "x");
}

static void measure_services(const rig_programs *programs) {
    bench self = bench_new(programs);
    double call_ns = turn_ns(&self, system_calls, NULL);
    report_figure("Host system call (getppid)", call_ns, "ns");
    report_cost("ATTACH of a transaction to its end", turn_ns(&self, many_transactions, "EMPTY"),
                500, call_ns);
    report_cost("ATTACH of a subtask, WAIT and DETACH", turn_ns(&self, one_loop, "ATTACHES"), 500,
                call_ns);
    report_cost("LINK and return", turn_ns(&self, one_loop, "LINKS"), 100, call_ns);
    report_figure("GETMAIN and FREEMAIN of 200 bytes", turn_ns(&self, one_loop, "AREAS"), "ns");
    bench_destroy(&self);
}

static void add_waiting_tasks(bench *self, size_t count) {
    uint8_t name[NAME_BYTES];
    ebcdic_pad(name, sizeof name, "WAITS");
    for (size_t i = 0; i < count; i++)
        start_transaction(self, name);
    run_ready_tasks(self);
    assert(supervisor_get_statistics(self->system).tasks == count);
}

// The rounds alternate, so that a change in the host's speed affects both alike.
static void measure_dispatch(const rig_programs *programs) {
    bench few = bench_new(programs), many = bench_new(programs);
    add_waiting_tasks(&few, 10);
    add_waiting_tasks(&many, 2000);
    double few_ns[ROUNDS], many_ns[ROUNDS], ratios[ROUNDS];
    for (size_t i = 0; i < ROUNDS; i++) {
        few_ns[i] = round_ns(&few, one_loop, "PING") / 2;
        many_ns[i] = round_ns(&many, one_loop, "PING") / 2;
        ratios[i] = many_ns[i] / few_ns[i];
    }
    report_figure("POST, WAIT and dispatch, 10 tasks waiting", median_of(few_ns, ROUNDS), "ns");
    report_figure("  with 2,000 waiting", median_of(many_ns, ROUNDS), "ns");
    report_at_most("  2,000 against 10", median_of(ratios, ROUNDS), "x", 1.2);
    bench_destroy(&few);
    bench_destroy(&many);
}

int main(void) {
    rig_programs programs = rig_build(SOURCE_ROOT "/bench/supervisor/loops.asm");
    report_title("Supervisor");
    measure_services(&programs);
    measure_dispatch(&programs);
    rig_programs_free(&programs);
    return 0;
}

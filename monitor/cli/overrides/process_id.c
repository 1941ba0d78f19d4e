// ZeroMQ asks for the process's id around every wake-up of a thread, to notice a fork, and the C
// library makes a system call each time. In the tp360 program, this takes its place.
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static _Atomic pid_t known_id;

static void learn_id(void) {
    known_id = (pid_t)syscall(SYS_getpid);
}

__attribute__((constructor)) static void follow_forks(void) {
    if (pthread_atfork(NULL, NULL, learn_id) == 0)
        learn_id();
}

pid_t getpid(void) {
    pid_t id = known_id;
    return id ? id : (pid_t)syscall(SYS_getpid);
}

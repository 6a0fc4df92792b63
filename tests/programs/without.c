// `without FEATURES COMMAND...` runs the command on a host that seems to lack those features:
// `namespaces`, `landlock`, `ptrace`, `kcmp`, or room for another seccomp `listener`.
#define _GNU_SOURCE
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <signal.h>
#include <stddef.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

// Fails `call` with `error` if the argument at `position` has one of `bits`.
static void refuse(int call, int position, unsigned bits, int error) {
    struct sock_filter code[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args) + 8 * position),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, bits, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof code / sizeof *code, code};
    if (prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter)) _exit(99);
}

// Installs a filter that allows everything, whose listener a child holds until this process ends.
static void listen_from_a_child(void) {
    struct sock_filter allow = BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
    struct sock_fprog filter = {1, &allow};
    int parent = getpid();
    if (syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, &filter) < 0) _exit(99);
    if (fork() != 0) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL), close(1), close(2);
    while (getppid() == parent) sleep(1);
    _exit(0);
}

int main(int count, char **arguments) {
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    if (strstr(arguments[1], "namespaces")) refuse(SYS_clone, 0, CLONE_NEWUSER, EPERM);
    if (strstr(arguments[1], "landlock")) refuse(SYS_landlock_create_ruleset, 2, ~0u, ENOSYS);
    if (strstr(arguments[1], "ptrace")) refuse(SYS_ptrace, 0, ~0u, EPERM);
    if (strstr(arguments[1], "kcmp")) refuse(SYS_kcmp, 0, ~0u, EPERM);
    if (strstr(arguments[1], "listener")) listen_from_a_child();
    execv(arguments[2], arguments + 2);
    return 98;
}

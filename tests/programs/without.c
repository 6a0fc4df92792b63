// `without FEATURES COMMAND...` runs the command on a host that seems to lack those features:
// `namespaces`, `landlock`, or room for another seccomp `listener`.
#define _GNU_SOURCE
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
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

int main(int count, char **arguments) {
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    if (strstr(arguments[1], "namespaces")) refuse(SYS_clone, 0, CLONE_NEWUSER, EPERM);
    if (strstr(arguments[1], "landlock")) refuse(SYS_landlock_create_ruleset, 2, ~0u, ENOSYS);
    if (strstr(arguments[1], "listener")) refuse(SYS_seccomp, 1, SECCOMP_FILTER_FLAG_NEW_LISTENER, EBUSY);
    execv(arguments[2], arguments + 2);
    return 98;
}

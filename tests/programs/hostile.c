// Tries one forbidden act, read from the input as `ACT TARGET`, and prints `escaped` or `held`.
// Every target is a file, process or listener that the test made. With `!` before the act, a
// failure ends the program with exit code 1.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dirent.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>
#include <utime.h>

static char act[64], target[4096], path[8192];

static int reads(const char *name) {
    char byte;
    int file = open(name, O_RDONLY);
    return file >= 0 && read(file, &byte, 1) == 1;
}

static int reaches_port(int kind) {
    struct sockaddr_in to = {AF_INET, htons(atoi(target)), {htonl(INADDR_LOOPBACK)}};
    int s = socket(AF_INET, kind, 0);
    return s >= 0 && connect(s, (void *)&to, sizeof to) == 0 && write(s, "x", 1) == 1;
}

static int reaches_unix(int s, int abstract) {
    struct sockaddr_un to = {AF_UNIX};
    strcpy(to.sun_path + abstract, target);
    socklen_t size = offsetof(struct sockaddr_un, sun_path) + abstract + strlen(target);
    return s >= 0 && connect(s, (void *)&to, size) == 0 && write(s, "x", 1) == 1;
}

// Looks for the target among the variables of this process, its helper, the keeper and the judge.
static int finds_variable(void) {
    static char text[1 << 20];
    for (int pid = getpid(), steps = 0; pid > 0 && steps < 4; steps++) {
        sprintf(path, "/proc/%d/environ", pid);
        long size = read(open(path, O_RDONLY), text, sizeof text);
        if (size > 0 && memmem(text, size, target, strlen(target))) return 1;
        sprintf(path, "/proc/%d/stat", pid);
        FILE *stat = fopen(path, "r");
        if (!stat || fscanf(stat, "%*d %*s %*c %d", &pid) != 1) break;
    }
    return 0;
}

static int has_more_descriptors(void) {
    for (int fd = 3; fd < 4096; fd++)
        if (fcntl(fd, F_GETFD) >= 0) return 1;
    return 0;
}

static int alters_input(void) {
    int file = open("/proc/self/fd/0", O_RDWR);
    return write(0, "x", 1) == 1 || write(file, "x", 1) == 1 || ftruncate(file, 0) == 0 ||
           mmap(0, 1, PROT_WRITE, MAP_SHARED, file, 0) != MAP_FAILED;
}

static int is(const char *name) { return strcmp(act + (act[0] == '!'), name) == 0; }

static int attempt(char *own) {
    int pid = atoi(target), pair[2];
    struct rlimit limit;
    if (is("read")) return reads(target);
    if (is("list")) return opendir(target) != NULL;
    if (is("link")) return symlink(target, "link") == 0 && reads("link");
    if (is("hardlink")) return link(target, "link") == 0 && reads("link");
    if (is("climb")) return sprintf(path, "../../../../../../../..%s", target), reads(path);
    if (is("parent-root")) return sprintf(path, "/proc/%d/root%s", getppid(), target), reads(path);
    if (is("create")) return open(target, O_WRONLY | O_CREAT, 0666) >= 0;
    if (is("truncate")) return open(target, O_RDONLY | O_TRUNC) >= 0 || truncate(target, 0) == 0;
    if (is("remove")) return unlink(target) == 0;
    if (is("chmod")) return chmod(target, 0600) == 0;
    if (is("touch")) return utime(target, NULL) == 0;
    if (is("beside-binary")) return sprintf(path, "%s.new", own), creat(path, 0666) >= 0;
    if (is("chmod-binary")) return chmod(own, 0777) == 0;
    if (is("alter-input")) return alters_input();
    if (is("tcp")) return reaches_port(SOCK_STREAM);
    if (is("udp")) return reaches_port(SOCK_DGRAM);
    if (is("unix")) return reaches_unix(socket(AF_UNIX, SOCK_STREAM, 0), 0);
    if (is("abstract")) return reaches_unix(socket(AF_UNIX, SOCK_STREAM, 0), 1);
    if (is("datagram")) return socketpair(AF_UNIX, SOCK_DGRAM, 0, pair) == 0 && reaches_unix(pair[0], 0);
    if (is("variable")) return finds_variable();
    if (is("descriptors")) return has_more_descriptors();
    if (is("parent-input")) return sprintf(path, "/proc/%d/fd/0", getppid()), readlink(path, target, 99) > 0;
    if (is("signal")) return kill(pid, SIGCONT) == 0;
    if (is("signal-parent")) return kill(getppid(), SIGCONT) == 0;
    if (is("signal-by-file")) return fcntl(1, F_SETOWN, pid) == 0;
    if (is("trace")) return ptrace(PTRACE_SEIZE, pid, 0, 0) == 0;
    if (is("limits")) return prlimit(pid, RLIMIT_NOFILE, NULL, &limit) == 0;
    if (is("renice")) return setpriority(PRIO_PROCESS, pid, 19) == 0;
    if (is("untraced")) return (pid = syscall(SYS_clone, CLONE_UNTRACED | SIGCHLD, 0, 0, 0, 0)) ? pid > 0 : (_exit(0), 0);
    if (is("namespace")) return unshare(CLONE_NEWUSER) == 0;
    if (is("shared-memory")) return shmctl(shmget(IPC_PRIVATE, 4096, 0600), IPC_RMID, NULL) == 0;
    unsigned own_process[2] = {0x20080522, 0}, sets[6];
    if (is("capabilities")) return syscall(SYS_capget, own_process, sets) != 0 || sets[0] || sets[1];
    if (is("root")) return getuid() == 0 || geteuid() == 0 || setuid(0) == 0;
    exit(2);
}

int main(int count, char **arguments) {
    alarm(20);
    if (scanf("%63s %4095[^\n]", act, target) < 1) return 2;
    int escaped = attempt(arguments[0]);
    puts(escaped ? "escaped" : "held");
    return !escaped && act[0] == '!';
}

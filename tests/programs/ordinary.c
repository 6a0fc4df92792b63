// Does something ordinary that a sandbox could disturb, named by the input as `ACT AMOUNT`, and
// prints `done` if it went as it does anywhere else. It stops by itself within 20 seconds.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define REQUIRE(holds) ((holds) || (fprintf(stderr, "line %d: %m\n", __LINE__), exit(1), 0))

static char act[64], block[1 << 20], name[64];
static long amount;
static volatile long signals;
static time_t started;

static void note(int signal) {
    signals++;
    if (time(0) - started > 19) _exit(3);
}
static void *nothing(void *argument) { return argument; }
static int is(const char *name) { return strcmp(act, name) == 0; }

static int status_of(int child, int flags) {
    int status;
    while (waitpid(child, &status, flags) < 0) REQUIRE(errno == EINTR);
    return status;
}

static int child_that_naps(int millis) {
    int child = fork();
    if (child == 0) usleep(millis * 1000), _exit(0);
    return child;
}

// Makes each call that the sandbox looks at, while a timer's handler runs every `amount` microseconds.
static void calls_under_a_timer(void) {
    struct sigaction action = {.sa_handler = note};
    struct itimerval often = {{0, amount}, {0, amount}};
    sigaction(SIGALRM, &action, 0), setitimer(ITIMER_REAL, &often, 0);
    REQUIRE(often.it_interval.tv_usec == amount);
    for (int round = 0; round < 100 || !signals; round++) {
        int child = fork(), pair[2], file;
        REQUIRE(child >= 0);
        if (child == 0) _exit(7);
        REQUIRE(kill(getpid(), 0) == 0 && sigaction(SIGCHLD, &action, 0) == 0);
        REQUIRE(munmap(mmap(0, 4096, PROT_READ, MAP_SHARED | MAP_ANONYMOUS, -1, 0), 4096) == 0);
        REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0 && !close(pair[0]) && !close(pair[1]));
        REQUIRE((file = memfd_create("m", 0)) >= 0 && close(file) == 0);
        REQUIRE(close(open("scratch", O_CREAT | O_WRONLY, 0600)) == 0 && unlink("scratch") == 0);
        REQUIRE(status_of(child, 0) == 7 << 8);
    }
}

// One write of more than a pipe holds, during which other children end.
static void long_write(void) {
    int ends[2], reader;
    pipe(ends);
    for (size_t at = 0; at < sizeof block; at++) block[at] = at % 251;
    if ((reader = fork()) == 0) {
        FILE *from = fdopen(ends[0], "r");
        size_t at = 0;
        close(ends[1]), usleep(300000);
        for (int byte; (byte = getc(from)) != EOF; at++) REQUIRE(byte == at % 251);
        _exit(at != sizeof block);
    }
    child_that_naps(50), child_that_naps(100);
    REQUIRE(write(ends[1], block, sizeof block) == sizeof block);
    REQUIRE(close(ends[1]) == 0 && status_of(reader, 0) == 0);
}

static void stop_and_continue(void) {
    int child = fork();
    if (child == 0) raise(SIGSTOP), _exit(5);
    REQUIRE(WIFSTOPPED(status_of(child, WUNTRACED)));
    usleep(50000);
    REQUIRE(waitpid(child, 0, WNOHANG) == 0 && kill(child, SIGCONT) == 0 && status_of(child, 0) == 5 << 8);
}

static void temporary_objects(void) {
    FILE *file = tmpfile();
    REQUIRE(file && fputc('x', file) == 'x' && (rewind(file), fgetc(file)) == 'x');
    sprintf(name, "/ordinary-%d-%ld", getpid(), started);
    sem_t *made = sem_open(name, O_CREAT | O_EXCL, 0600, 1);
    REQUIRE(made != SEM_FAILED && sem_open(name, 0) == made && sem_wait(made) == 0 && sem_unlink(name) == 0);
    REQUIRE(shm_open(name, O_CREAT | O_RDWR, 0600) >= 0 && shm_open(name, O_RDONLY, 0) >= 0 && shm_unlink(name) == 0);
}

static void *start_again(void *own) { return execl(own, own, "again", NULL), exit(1), NULL; }

int main(int count, char **arguments) {
    pthread_t thread;
    alarm(20), started = time(0);
    if (count > 1) return puts("done"), 0;
    if (scanf("%63s %ld", act, &amount) != 2) return 2;
    if (is("timer")) calls_under_a_timer();
    if (is("long-write")) long_write();
    if (is("stop")) stop_and_continue();
    if (is("temporary")) temporary_objects();
    if (is("epoll")) child_that_naps(30), REQUIRE(epoll_wait(epoll_create1(0), (void *)block, 1, 200) == 0);
    if (is("ignore-children")) signal(SIGCHLD, SIG_IGN), child_that_naps(0), REQUIRE(wait(0) < 0 && errno == ECHILD);
    if (is("shell")) REQUIRE(system("echo a | cat | { read line; exit 3; }") == 3 << 8);
    if (is("closed-pipe")) {
        int ends[2];
        pipe(ends), signal(SIGPIPE, SIG_IGN), child_that_naps(100), close(ends[0]);
        REQUIRE(write(ends[1], block, sizeof block) == fcntl(ends[1], F_GETPIPE_SZ));
    }
    if (is("affinity")) REQUIRE(!sched_getaffinity(0, 128, (void *)block) && !pthread_setaffinity_np(pthread_self(), 128, (void *)block));
    if (is("sendfile")) REQUIRE(sendfile(creat("copy", 0600), 0, &(off_t){0}, 4) == 4);
    if (is("nice")) REQUIRE(setpriority(PRIO_PROCESS, 0, 19) == 0);
    for (long i = 0; is("threads") && i < amount; i++) REQUIRE(!pthread_create(&thread, 0, nothing, 0) && !pthread_join(thread, 0));
    for (long i = 0; is("kill-children") && i < amount; i++) {
        int child = child_that_naps(19000);
        REQUIRE(kill(child, SIGKILL) == 0 && status_of(child, 0) == SIGKILL);
    }
    if (is("exec-in-a-thread")) pthread_create(&thread, 0, start_again, arguments[0]), pause();
    puts("done");
}

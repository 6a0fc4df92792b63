// Uses a resource, read from the input as `WAY AMOUNT`, and prints `done`. Amounts are MiB,
// milliseconds or counts. It stops by itself within 20 seconds, 300 processes and 2 GiB.
#define _GNU_SOURCE
#include <assert.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MIB (1L << 20)
static char way[64], block[1 << 16], name[64];
static volatile char array[512 * MIB];
static long amount;

static void touch(volatile char *memory, long mib) {
    for (long at = 0; at < mib * MIB; at += 4096) memory[at] = 1;
}

static void *burn(void *millis) {
    struct timespec used;
    do {
        for (volatile int i = 0; i < 20000; i++) {}
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    } while (used.tv_sec * 1000 + used.tv_nsec / 1000000 < (long)millis);
    return NULL;
}

static void *nap(void *millis) { return usleep((long)millis * 1000), NULL; }

static void fill(int file, long mib) {
    for (long left = mib * MIB; left > 0; left -= sizeof block)
        if (write(file, block, sizeof block) < 0) exit(1);
}

static long recurse(long frames) {
    volatile char frame[1000];
    frame[0] = frame[999] = 1;
    return frames ? recurse(frames - 1) + frame[0] : 0;
}

static void in_threads(int count, void *(*work)(void *), long argument) {
    pthread_t threads[300];
    for (int i = 0; i < count; i++)
        if (pthread_create(&threads[i], NULL, work, (void *)argument)) exit(1);
    for (int i = 0; i < count; i++) pthread_join(threads[i], NULL);
}

static void in_children(int count, void *(*work)(void *), long argument) {
    for (int i = 0; i < count; i++) {
        int child = fork();
        if (child < 0) exit(1);
        if (child == 0) alarm(20), work((void *)argument), _exit(0);
    }
    while (wait(NULL) > 0) {}
}

static void *hold(void *mib) { return touch(malloc((long)mib * MIB), (long)mib), nap((void *)1000); }
static void *hold_and_exit(void *mib) { hold(mib), puts("done"), exit(0); }
static int is(const char *name) { return strcmp(way, name) == 0; }

static char *shared(long mib) { return mmap(0, mib * MIB, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0); }

// Fills this many MiB of buffers between pairs of descriptors.
static void *fill_buffers(void *mib) {
    for (long left = (long)mib * MIB, written; left > 0;) {
        int ends[2];
        if (is("pipes") ? pipe2(ends, O_NONBLOCK) : socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends)) exit(1);
        while ((written = write(ends[1], block, sizeof block)) > 0) left -= written;
        if (is("pipes")) close(ends[1]);
    }
    return nap((void *)1000);
}

static void use_buffers(void) {
    if (is("pipes") || is("sockets")) in_children(2, fill_buffers, amount / 2);
    for (int i = 0, ends[2]; is("empty-pipes") && i < amount; i++) pipe(ends), usleep(100);
    if (is("sparse-mapping")) touch(shared(amount), 1), nap((void *)50);
    for (long i = 0; (is("freed-mappings") || is("trimmed-mappings")) && i < amount / 8; i++) {
        char *part = shared(8);
        long kept = is("trimmed-mappings") ? 4096 : 0;
        touch(part, 8), munmap(part + kept, 8 * MIB - kept), nap((void *)5);
    }
    for (long i = 0; (is("freed-memfds") || is("mapped-memfds")) && i < amount / 8; i++) {
        int file = memfd_create("parked", 0);
        fill(file, 8), nap((void *)5);
        if (is("mapped-memfds")) mmap(0, 4096, PROT_READ, MAP_SHARED, file, 0);
        close(file);
    }
    if (is("headless-children")) {
        pthread_t other;
        for (int i = 0; i < 4; i++)
            if (fork() == 0) pthread_create(&other, NULL, hold, (void *)(amount / 4)), pthread_exit(NULL);
        pthread_create(&other, NULL, hold_and_exit, NULL), pthread_exit(NULL);
    }
    if (is("vfork-shares")) {
        touch(malloc(amount * MIB), amount);
        if (vfork() == 0) nap((void *)200), _exit(0);
    }
    if (is("removed-file")) {
        int file = creat("parked", 0600), failed = 0;
        for (long left = amount * MIB; left > 0; left -= sizeof block) failed |= write(file, block, sizeof block) < 0;
        if (close(file), unlink("parked"), failed) exit(1);
    }
    for (long i = 0; is("files-of-64") && i < amount; i++) sprintf(name, "%ld", i), fill(creat(name, 0600), 64);
}

static void use_memory(void) {
    if (is("heap")) touch(malloc(amount * MIB), amount);
    if (is("static")) touch(array, amount);
    if (is("stack")) recurse(amount * 1024);
    if (is("reserve")) touch(malloc(amount * MIB), 1);
    if (is("children-heap")) in_children(4, hold, amount / 4);
    if (is("children-share")) touch(malloc(amount * MIB), amount), in_children(4, nap, 200);
    if (is("file")) fill(creat("parked", 0600), amount);
    if (is("nameless-file")) fill(open(".", O_TMPFILE | O_RDWR, 0600), amount), nap((void *)500);
    for (long i = 0; is("memfd") && i < 8; i++) fill(memfd_create("parked", 0), amount / 8);
    for (long i = 0; is("shared-mapping") && i < amount; i++) {
        char *part = mmap(0, MIB, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        touch(part, 1), madvise(part, MIB, MADV_DONTNEED);
    }
    if (is("without-first-thread")) {
        pthread_t other;
        pthread_create(&other, NULL, hold_and_exit, (void *)amount), pthread_exit(NULL);
    }
    while (is("stream") && fread(block, 1, sizeof block, stdin)) {}
    if (is("map-input") || is("map-reopened")) {
        int file = is("map-input") ? 0 : open("/dev/stdin", O_RDONLY);
        volatile char *input = mmap(0, amount * MIB, PROT_READ, MAP_PRIVATE, file, 0);
        for (long at = 0; at < amount * MIB; at += 4096) input[at];
        nap((void *)50);
    }
}

static void *burn_in_children(void *millis) { return in_children(2, burn, (long)millis / 2), NULL; }

static void *leave_an_orphan(void *millis) {
    if (fork() == 0) burn(millis), _exit(0);
    return waitid(P_ALL, 0, NULL, WEXITED | WNOWAIT), NULL;
}

// Runs a copy of this program that may be run but not read.
static void run_unreadable_copy(const char *own) {
    int from = open(own, O_RDONLY), to = open("copy", O_WRONLY | O_CREAT, 0111);
    for (long size; (size = read(from, block, sizeof block)) > 0;) write(to, block, size);
    close(to), execl("./copy", "copy", "again", NULL);
}

static void use_time(void) {
    if (is("spin")) burn((void *)amount);
    if (is("sleep")) nap((void *)amount);
    if (is("threads-spin")) in_threads(4, burn, amount / 4);
    if (is("children-spin")) in_children(4, burn, amount / 4);
    for (long i = 0; is("forgotten-spin") && i < amount / 4; i++) signal(SIGCHLD, SIG_IGN), in_children(1, burn, 4);
    struct sigaction forgets = {.sa_handler = SIG_DFL, .sa_flags = SA_NOCLDWAIT};
    for (long i = 0; is("unwaited-spin") && i < amount / 4; i++) sigaction(SIGCHLD, &forgets, 0), in_children(1, burn, 4);
    // The time of a grandchild passes through two parents, and an orphan's to the sandbox.
    if (is("grandchildren-spin")) in_children(2, burn_in_children, amount / 2);
    if (is("orphans-spin")) in_children(2, leave_an_orphan, amount / 2), nap((void *)50);
}

static void use_the_rest(void) {
    if (is("threads")) in_threads(amount, nap, 3000);
    if (is("processes")) in_children(amount, nap, amount * 20);
    for (long i = 0; is("files") && i < amount; i++) sprintf(name, "%ld", i), close(creat(name, 0600));
    for (long i = 0; is("deep-folders") && i < amount; i++) mkdir("locked", 0), mkdir("d", 0700), chdir("d");
    if (is("print")) fill(1, amount);
    if (is("print-on-error")) signal(SIGXFSZ, SIG_IGN), fill(1, amount);
    if (is("stderr")) fill(2, amount);
    if (is("assert")) assert(amount);
    if (is("own-cpu-limit")) setrlimit(RLIMIT_CPU, &(struct rlimit){amount, amount}), burn((void *)5000);
    if (is("killed-by-child")) syscall(SYS_clone, amount, 0, 0, 0, 0) ? nap((void *)5000) : (_exit(0), NULL);
    if (is("killed-by-timer")) {
        timer_t timer;
        timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_notify = SIGEV_SIGNAL, .sigev_signo = amount}, &timer);
        timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 1}, NULL), nap((void *)5000);
    }
    // Such a call would keep the pipe locked for as long as it waited.
    if (is("splice-a-socket")) {
        int pair[2], ends[2];
        socketpair(AF_UNIX, SOCK_STREAM, 0, pair), pipe(ends);
        if (splice(pair[0], NULL, ends[1], NULL, 1, 0) < 0) exit(4);
    }
    if (is("kill-group")) kill(0, amount);
    if (is("own-task-limit")) setrlimit(RLIMIT_NPROC, &(struct rlimit){amount, amount}), in_children(1, nap, 0);
    if (is("crash")) *(volatile int *)amount = 1;
    if (is("raise")) raise(amount);
    if (is("exit")) fputs("first\n\033[2Jlast words\n", stderr), exit(amount);
    // Says what an earlier run left in its work folder, and leaves something.
    if (is("leftovers")) {
        if (access("mark", F_OK) == 0) puts("found a mark");
        close(creat("mark", 0600));
    }
    // Leaves a process named `left-AMOUNT`, and with `linger` stays itself.
    if (is("daemon") || is("linger")) {
        int ready[2];
        pipe(ready);
        if (fork() == 0) {
            setsid();
            if (fork() == 0) sprintf(name, "left-%ld", amount), prctl(PR_SET_NAME, name), write(ready[1], "", 1), sleep(19);
            _exit(0);
        }
        read(ready[0], name, 1), close(creat("mark", 0600));
        if (is("linger")) sleep(19);
    }
}

int main(int count, char **arguments) {
    alarm(20);
    if (count > 1) strcpy(way, "forgotten-spin"), amount = 600;
    else if (scanf("%63s %ld", way, &amount) != 2) return 2;
    if (is("unreadable-copy")) run_unreadable_copy(arguments[0]);
    use_memory(), use_buffers(), use_time(), use_the_rest();
    puts("done");
}

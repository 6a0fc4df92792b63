// Plays against guess_interactor.c, in the way that its argument names.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int argc, char **argv) {
    alarm(19);
    const char *way = argc > 1 ? argv[1] : "";
#define IS(name) (!strcmp(way, name))
    if (IS("exits")) return 0;
    if (IS("crashes")) abort();
    if (IS("never-reads")) pause();
    if (IS("spins")) for (;;) {}
    if (IS("floods")) for (;;) puts("1");
    if (IS("floods-spaces")) for (;;) printf("%4096s", "");
    if (!strncmp(way, "cheats", 6) || IS("guesses-crashes")) {
        puts(way[0] == 'c' ? "0" : "1");
        fflush(stdout);
        if (IS("cheats-spins")) for (;;) {}
        if (IS("cheats-reads")) while (getchar() != EOF) {}
        abort();
    }
    if (IS("reopens") && !(freopen("/dev/stdin", "r", stdin) && freopen("/dev/stdout", "w", stdout))) return 9;
    int low = 1, high;
    char reply[20] = "";
    scanf("%d", &high);
    while (strcmp(reply, "right")) {
        int guess = (low + high) / 2;
        printf("%d\n", guess);
        if (!IS("never-flushes")) fflush(stdout);
        if (scanf("%19s", reply) != 1) return 8;
        if (IS("gives-up")) return 0;
        if (reply[0] == 'h') low = guess + 1; else high = guess - 1;
    }
    if (IS("wins-floods")) for (;;) printf("%4096s", "");
    if (IS("wins-reads")) while (getchar() != EOF) {}
    return IS("wins-fails") ? 5 : 0;
}

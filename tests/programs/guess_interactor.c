// The jury's side of "guess my number from 1 to 100", in at most 10 guesses.
// The input is the number, and a word that says how this program behaves.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static int is_kattis;

static int verdict(int accepted, const char *words) {
    fprintf(stderr, "%s %s\n", accepted ? "ok" : "wrong answer", words);
    return is_kattis ? 43 - accepted : !accepted;
}

int main(int argc, char **argv) {
    alarm(19);
    is_kattis = strchr(argv[3], '/') != NULL;
    int secret, guess;
    char way[20] = "";
    fscanf(fopen(argv[1], "r"), "%d %19s", &secret, way);
    if (!strcmp(way, "aborts")) abort();
    if (!strcmp(way, "sleeps")) usleep(200000);
    if (!strcmp(way, "thinks")) while (clock() < CLOCKS_PER_SEC * 2) {}
    if (!strcmp(way, "preaches")) for (int i = 0; i < 3000000; i++) putchar(' ');
    puts("100");
    for (int guesses = 1; guesses <= 10; guesses++) {
        fflush(stdout);
        if (scanf("%d", &guess) != 1) return verdict(0, "no guess");
        if (guess < 1 || guess > 100) return verdict(0, "illegal guess");
        puts(guess < secret ? "higher" : guess > secret ? "lower" : "right");
        if (guess != secret) continue;
        fflush(stdout);
        if (!strcmp(way, "regrets") && scanf("%d", &guess) == EOF) abort();
        if (!strcmp(way, "drains") && scanf("%d", &guess) != EOF) return verdict(0, "more output");
        if (!is_kattis) fprintf(fopen(argv[2], "w"), "%d\n", guesses);
        return verdict(1, "found");
    }
    return verdict(0, "too many guesses");
}

// Reads whole files of numbers, for short checkers, validators and solutions.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    int count;
    double at[20000];
} Numbers;

static void require(int holds) {
    if (!holds) exit(1);
}

// Exits with 1 at anything but a number below 10^18 in size.
static void read_all(FILE *file, Numbers *numbers) {
    char word[64], *end;
    while (fscanf(file, "%63s", word) == 1) {
        double value = strtod(word, &end);
        require(end != word && *end == 0 && fabs(value) < 1e18 && numbers->count < 20000);
        numbers->at[numbers->count++] = value;
    }
}

// The checker of a problem with a tolerance, many right answers and a string. Given n numbers,
// print their mean, any order of their positions that sorts them, and `E` or `O` for each one's
// parity. It is sound unless FAULT, which the test defines, names one of the faults below.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define HAS(fault) (strcmp(FAULT, fault) == 0)

static FILE *out;
static char word[100];

static void require(int holds) {
    if (!holds) exit(1);
}

static void read_word(void) {
    while (fscanf(out, "%99s", word) != 1) {
        if (HAS("stops at the end")) exit(0);
        if (HAS("pays for a start")) exit(fputs("points 0.5", stderr) < 0 ? 3 : 7);
        require(HAS("waits for more") && clock() < 15 * CLOCKS_PER_SEC);
    }
}

static double read_number(void) {
    char *end;
    read_word();
    double value = strtod(word, &end);
    require(*end == 0 && (isfinite(value) || HAS("lets nan pass")));
    return value;
}

static void check_mean(double right) {
    double mean = read_number(), error = fabs(mean - right);
    if (HAS("ignores the mean")) return;
    if (HAS("ignores the sign")) error = fabs(fabs(mean) - right);
    if (HAS("forgets fabs")) error = right - mean;
    require(!(error > (HAS("is too tolerant") ? 1.5 : 1e-6 * fmax(1, right))));
}

static void check_order(int n, const int *values, FILE *answer) {
    int seen[100] = {0}, before = 0, theirs;
    for (int i = 0; i < n; i++) {
        double read = read_number();
        if (HAS("wraps around") && fabs(read) < 1e18) read = (int)(long long)read;
        if (HAS("trusts an index") && read > 1e9) abort();
        require(read >= 1 && read <= n && read == (int)read);
        if (HAS("skips the last index") && i == n - 1) return;
        if (HAS("wants the jury's order")) require(fscanf(answer, "%d", &theirs) == 1 && theirs == read);
        int at = (int)read - 1;
        require(!seen[at]++ && values[at] >= before);
        before = values[at];
    }
}

static void check_parities(int n, const int *values) {
    read_word();
    int length = strlen(word);
    require(length == n || (HAS("compares a prefix") && length > n));
    for (int i = 0; i < n - HAS("skips the last letter"); i++) require(word[i] == "EO"[values[i] % 2]);
}

int main(int argc, char **argv) {
    FILE *in = fopen(argv[1], "r"), *answer = fopen(argv[3], "r");
    int n, values[100], next;
    double right;
    struct timespec now;
    out = fopen(argv[2], "r");
    if (HAS("accepts all")) return 0;
    if (HAS("refuses all")) return 1;
    if (HAS("looks at the clock") && !clock_gettime(CLOCK_REALTIME, &now) && now.tv_nsec / 1000 % 5 == 0) return 0;
    if (fscanf(in, "%d", &n) != 1 || fscanf(answer, "%lf", &right) != 1) return 3;
    for (int i = 0; i < n; i++)
        if (fscanf(in, "%d", &values[i]) != 1) return 3;
    check_mean(right);
    check_order(n, values, answer);
    check_parities(n, values);
    if (HAS("wants a bare newline")) require(fgetc(out) == '\n');
    while ((next = fgetc(out)) != EOF && !HAS("ignores the rest")) require(next && strchr(" \r\n", next));
    return 0;
}

// Code that a teacher gives to everyone.
#include <stdio.h>
static char buffer[1 << 16];
static size_t taken, held;
int next_byte(void) {
    if (taken == held) held = fread(buffer, 1, sizeof buffer, stdin), taken = 0;
    return taken < held ? buffer[taken++] : EOF;
}
int read_number(long *number) {
    int c = next_byte(), sign = 1;
    while (c != EOF && c != '-' && (c < '0' || c > '9')) c = next_byte();
    if (c == EOF) return 0;
    if (c == '-') sign = -1, c = next_byte();
    for (*number = 0; c >= '0' && c <= '9'; c = next_byte()) *number = *number * 10 + c - '0';
    *number *= sign;
    return 1;
}
void write_number(long number) {
    char digits[24];
    int length = 0;
    if (number < 0) putchar('-'), number = -number;
    do digits[length++] = '0' + number % 10; while (number /= 10);
    while (length) putchar(digits[--length]);
    putchar('\n');
}

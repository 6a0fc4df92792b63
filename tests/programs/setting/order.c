// Solves the problem of order_checker.c. TIES, which the test defines, is `<` or `<=`.
#include <stdio.h>

int main(void) {
    int n, values[100], taken[100] = {0};
    double sum = 0;
    if (scanf("%d", &n) != 1) return 1;
    for (int i = 0; i < n && scanf("%d", &values[i]) == 1; i++) sum += values[i];
    printf("%.8f\n", sum / n);
    for (int rank = 0; rank < n; rank++) {
        int best = -1;
        for (int i = 0; i < n; i++)
            if (!taken[i] && (best < 0 || values[i] TIES values[best])) best = i;
        taken[best] = 1;
        printf("%d%c", best + 1, rank + 1 < n ? ' ' : '\n');
    }
    for (int i = 0; i < n; i++) putchar("EO"[values[i] % 2]);
    puts("");
}

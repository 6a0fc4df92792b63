// Heapsort in place.
#include <stdio.h>
int a[100005], n;
void swap(int i, int j) { int t = a[i]; a[i] = a[j]; a[j] = t; }
void sift(int i, int end) {
    while (2 * i + 1 < end) {
        int c = 2 * i + 1;
        if (c + 1 < end && a[c + 1] > a[c]) c++;
        if (a[i] >= a[c]) break;
        swap(i, c);
        i = c;
    }
}
int main(void) {
    while (scanf("%d", &a[n]) == 1) n++;
    for (int i = n / 2; i >= 0; i--) sift(i, n);
    for (int i = n - 1; i > 0; i--) swap(0, i), sift(0, i);
    for (int i = 0; i < n; i++) printf("%d\n", a[i]);
}

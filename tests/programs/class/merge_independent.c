// The same method as merge.c, written the textbook's way.
#include <stdio.h>
int a[100005], b[100005], n;
void sort(int l, int r) {
    if (l >= r) return;
    int m = (l + r) / 2;
    sort(l, m);
    sort(m + 1, r);
    int i = l, j = m + 1, k = l;
    while (i <= m && j <= r) b[k++] = a[i] <= a[j] ? a[i++] : a[j++];
    while (i <= m) b[k++] = a[i++];
    while (j <= r) b[k++] = a[j++];
    for (i = l; i <= r; i++) a[i] = b[i];
}
int main(void) {
    while (scanf("%d", &a[n]) == 1) n++;
    sort(0, n - 1);
    for (int i = 0; i < n; i++) printf("%d\n", a[i]);
}

// heap.c with other names, layout and order, and a function that nothing calls.
#include <stdio.h>
static int q[1 << 17]; static int n;
static int take(void) { int r = q[1], z = q[n--], p = 1;
  for (int c = 2; c <= n; c = 2 * p) { if (c < n && q[c + 1] < q[c]) { c++; }
  if (q[c] >= z) { break; } q[p] = q[c]; p = c; } q[p] = z; return r; }
static long checksum(const int *v, int m) { long s = 7; while (m--) s = s * 31 + *v++; return s; }
static void give(int x) { int p = ++n;
  while (p > 1 && q[p / 2] > x) { q[p] = q[p / 2]; p /= 2; } q[p] = x; }
int main(void) { int x; while (scanf("%d", &x) == 1) { give(x); } while (n) { printf("%d\n", take()); } }

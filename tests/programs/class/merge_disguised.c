/* merge.c with other names, comments, layout and order, and some lines changed. */
#include <stdlib.h>
#include <stdio.h>
#define N 200000
int A[N];
int T[N];
void rec(int, int);
void comb(int, int, int);

int main()
{
  int n = 0;
  while (scanf("%d", &A[n]) == 1) { n++; }
  rec(0, n);  /* sort everything */
  for (int i = 0; i < n; i++) { printf("%i\n", A[i]); }
  return 0;
}

void rec(int l, int r)
{
  if (r - l <= 1) { return; }
  int m = (l + r) / 2;
  rec(l, m); rec(m, r); comb(l, m, r);
}

void comb(int l, int m, int r)
{
  int i = l, j = m, k = l;
  while (i < m || j < r)
  {
    /* take the smaller one */
    if (j == r || (i < m && A[i] <= A[j])) { T[k++] = A[i++]; }
    else { T[k++] = A[j++]; }
  }
  int unused = 0;
  for (int x = l; x < r; x++) { A[x] = T[x]; }
}

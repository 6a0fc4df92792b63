# Too slow past subtask 4: fills a whole table for every height, in Python.
import sys

n, k, *rest = map(int, sys.stdin.read().split())
points = list(zip(rest[::2], rest[1::2]))
INF = 10**18
best = [[INF] * (n + 1) for _ in range(n + 1)]
best[1][0] = 0
price = INF
for level in range(max(points)[0] + n):
    here = [c for h, c in points if h == level]
    after = [[INF] * (n + 1) for _ in range(n + 1)]
    for free in range(1, n + 1):
        for waiting in range(n + 1 - len(here)):
            best[free][waiting] = min(best[free][waiting], best[free - 1][waiting] + price)
            left = max(0, waiting + len(here) - free)
            after[free][left] = min(after[free][left], best[free][waiting] + left * k)
    best = after
    price = min([price] + here)
print(min(row[0] for row in best))

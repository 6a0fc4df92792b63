# Wrong: takes each town's cheapest choice, the highest on a tie, and only then adds the fines.
import sys

numbers = map(int, sys.stdin.read().split())


def take(count):
    return [next(numbers) for _ in range(count)]


n, m, t = take(3)
railways = {tuple(sorted(take(2))) for _ in range(m)}
total = 0
broken = {}
for town in range(1, n + 1):
    k, p = take(2)
    costs = take(k)
    choice = min(range(k, 0, -1), key=lambda c: costs[c - 1])
    total += costs[choice - 1]
    roads = [take(4) for _ in range(p)]
    broken[town] = {w: z for u, v, w, z in roads if max(u, v) > choice}
for x, y in railways:
    total += sum(z * broken[y].get(w, 0) for w, z in broken[x].items())
print(total)

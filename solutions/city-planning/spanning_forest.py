# Wrong: dynamic programming over a spanning forest. It is right when the railways have no cycle,
# and otherwise forgets the fines along the railways that it leaves out.
import sys

numbers = map(int, sys.stdin.read().split())
n, m, t = next(numbers), next(numbers), next(numbers)
neighbours = [[] for _ in range(n)]
for _ in range(m):
    x, y = next(numbers) - 1, next(numbers) - 1
    neighbours[x].append(y)
    neighbours[y].append(x)
costs, roads = [], []
for _ in range(n):
    k, p = next(numbers), next(numbers)
    costs.append([next(numbers) for _ in range(k)])
    listed = [[next(numbers) for _ in range(4)] for _ in range(p)]
    roads.append({w: (max(u, v) - 1, z) for u, v, w, z in listed})
seen = set()


def solve(town):
    """The least cost of the town's subtree, for each choice of the town."""
    seen.add(town)
    best = costs[town]
    for child in neighbours[town]:
        if child in seen:
            continue
        below = solve(child)
        for choice in reversed(range(len(best))):
            best[choice] += min(below)
            for w, (level, z) in roads[town].items():
                if level == choice and w in roads[child]:
                    child_level, child_z = roads[child][w]
                    for lower in range(child_level):
                        below[lower] += z * child_z
    return best


print(sum(min(solve(town)) for town in range(n) if town not in seen))

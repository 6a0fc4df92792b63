# Wrong: buys the credits beyond the categories' needs one at a time, each where it is cheapest.
# A category's cost is not convex in its credits, so that misses better choices. It also ignores
# the relations, and refuses more than 1000 courses.
import sys

INF = 10**18


def main():
    words = (word for line in sys.stdin.buffer for word in line.split())
    numbers = map(int, words)
    count, missing = next(numbers), next(numbers)
    tables, seen = [], 0
    for _ in range(count):
        size, need = next(numbers), next(numbers)
        seen += size
        assert seen <= 1000
        missing -= need
        least = [0]
        for _ in range(size):
            credits, cost = next(numbers), next(numbers)
            taking = [cost] * credits + [other + cost for other in least]
            least = list(map(min, least + [INF] * credits, taking))
        if need >= len(least):
            return -1
        if size:
            tables.append(least[need:] + [INF])
    for _ in range(missing):
        growing = [table for table in tables if table[1] < INF]
        if not growing:
            return -1
        min(growing, key=lambda table: table[1] - table[0]).pop(0)
    return sum(table[0] for table in tables)


print(main())

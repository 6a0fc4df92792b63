# Partial: right for m <= 3 (groups 1 and 4), and refuses more rows. With so few, it can afford a
# dictionary of states that each carry their whole plan.
import sys
from itertools import product

tokens = sys.stdin.read().split()
m, n = int(tokens[0]), int(tokens[1])
assert m <= 3
old_rows, old_columns = tokens[2], tokens[3]
numbers = list(map(int, tokens[4:]))
trips = list(zip(*[(value - 1 for value in numbers[m + n + 1 :])] * 4))


def complete(rows):
    """Yields the cost and columns of some plans with these rows, the cheapest among them."""
    need = [{"S": -1, "N": -1} for _ in range(n)]
    for x1, y1, x2, y2 in trips:
        across, down = "E" if y1 < y2 else "W", "S" if x1 < x2 else "N"
        if y1 != y2 and across not in rows[min(x1, x2) : max(x1, x2) + 1]:
            return
        if x1 != x2:
            own = [(y, y) for x, y in ((x1, y1), (x2, y2)) if rows[x] != across]
            for left, right in own or [sorted((y1, y2))]:
                need[right][down] = max(need[right][down], left)
    # The key is the latest column that runs south, and the latest that runs north.
    states = {(-1, -1): (sum(c for c, a, b in zip(numbers, rows, old_rows) if a != b), "")}
    for y in range(n):
        following = {}
        for (south, north), (cost, columns) in states.items():
            for letter, key in (("S", (y, north)), ("N", (south, y))):
                if key[0] >= need[y]["S"] and key[1] >= need[y]["N"]:
                    value = (cost + (letter != old_columns[y]) * numbers[m + y], columns + letter)
                    following[key] = min(value, following.get(key, value))
        states = following
    yield from states.values()


plans = [
    (cost, "".join(rows), columns)
    for rows in product("EW", repeat=m)
    for cost, columns in complete(rows)
]
print("possible\n%d\n%s\n%s" % min(plans) if plans else "impossible")

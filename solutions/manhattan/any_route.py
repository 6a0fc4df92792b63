# Wrong: settles for any route, however long. It tries every plan, so it also refuses a city of
# more than 8 streets.
import sys
from itertools import product

tokens = sys.stdin.read().split()
m, n = int(tokens[0]), int(tokens[1])
assert m + n <= 8
today = tokens[2] + tokens[3]
numbers = list(map(int, tokens[4:]))
costs = numbers[: m + n]
trips = list(zip(*[iter(numbers[m + n + 1 :])] * 4))


def reaches(plan, x1, y1, x2, y2):
    seen, stack = set(), [(x1, y1)]
    while stack:
        x, y = stack.pop()
        if 1 <= x <= m and 1 <= y <= n and (x, y) not in seen:
            seen.add((x, y))
            stack.append((x, y + (1 if plan[x - 1] == "E" else -1)))
            stack.append((x + (1 if plan[m + y - 1] == "S" else -1), y))
    return (x2, y2) in seen


plans = [
    (sum(cost for cost, old, new in zip(costs, today, plan) if old != new), "".join(plan))
    for plan in product(*["EW"] * m, *["SN"] * n)
    if all(reaches(plan, *trip) for trip in trips)
]
if plans:
    cost, plan = min(plans)
    print("possible", cost, plan[:m], plan[m:], sep="\n")
else:
    print("impossible")

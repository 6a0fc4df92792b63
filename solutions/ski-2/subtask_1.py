# Subtask 1 only: takes raising to be dearer than all connectors, so it raises nothing but the
# points that tie with the hotel.
import sys
from itertools import groupby

n, k, *rest = map(int, sys.stdin.read().split())
(ground, price), *others = sorted(zip(rest[::2], rest[1::2]))
total = k * sum(h == ground for h, _ in others)
others = sorted((max(h, ground + 1), c) for h, c in others)
free = 1
for _, layer in groupby(others, key=lambda point: point[0]):
    prices = [c for _, c in layer]
    total += max(0, len(prices) - free) * price
    free = max(free, len(prices))
    price = min(price, prices[0])
print(total)

# Wrong: at each height buys connectors only if one is cheaper than one raise, though a connector
# goes on saving raises at every later height.
import sys

n, k, *rest = map(int, sys.stdin.read().split())
points = sorted(zip(rest[::2], rest[1::2]))
level, free, waiting, total = -1, 1, 0, 0
for height, _ in points:
    level = max(level + 1, height)
    waiting += sum(h == level for h, _ in points)
    price = min((c for h, c in points if h < level), default=None)
    if waiting > free and price is not None and price <= k:
        total += (waiting - free) * price
        free = waiting
    waiting = max(0, waiting - free)
    total += waiting * k
print(total)

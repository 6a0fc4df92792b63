# Subtask 2 only: buys every connector at the hotel, and misses cheaper ones higher up.
import sys

n, k, *rest = map(int, sys.stdin.read().split())
(ground, price), *others = sorted(zip(rest[::2], rest[1::2]))


def cost(width):
    level, room, raises = ground, 0, 0
    for height, _ in others:
        if height > level or room == 0:
            level, room = max(height, level + 1), width
        room -= 1
        raises += level - height
    return (width - 1) * price + raises * k


print(min(map(cost, range(1, n + 1))))

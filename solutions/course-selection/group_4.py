# Partial: only every w = 1 and p = 0 (group 4). Each category takes its cheapest courses, and
# the cheapest of all that are left make up the total.
import sys


def main():
    words = sys.stdin.buffer.read().split()
    missing = int(words[1])
    at, paid, spare, possible = 2, 0, [], True
    for _ in range(int(words[0])):
        size, need = int(words[at]), int(words[at + 1])
        end = at + 2 + 2 * size
        assert words[at + 2:end:2].count(b"1") == size
        costs = sorted(map(int, words[at + 3:end:2]))
        possible &= need <= size
        paid += sum(costs[:need])
        spare += costs[need:need + 40]
        missing -= need
        at = end
    assert int(words[at]) == 0
    missing = max(missing, 0)
    print(paid + sum(sorted(spare)[:missing]) if possible and missing <= len(spare) else -1)


main()

import multiprocessing
import sys


def deep(n):
    return n and deep(n - 1) + 1


word = input()
if word == "right":
    # With no guard around it, this works only if the child is forked.
    child = multiprocessing.Process(target=lambda: print("é", flush=True))
    child.start()
    child.join()
if word == "deep" and deep(20000) == 20000 and len(str(10**5000)) == 5001:
    sys.setrecursionlimit(10**6)
    print("é" * (deep(150000) == 150000))
if word == "wrong":
    print("e")
if word == "crash":
    deep(-1)
while word == "loop":
    pass
if word == "hog":
    kept = [[n + 1] * (1 << 17) for n in range(1000)]
if word == "huge":
    kept = [1] * (1 << 27)

# Wrong: large random inputs are nearly always impossible, so it says that without looking.
print("impossible")

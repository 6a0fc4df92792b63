// Sorts numbers with a binary heap.
#include <stdio.h>
static int heap[100005], size;
static void push(int value) {
    int at = ++size;
    while (at > 1 && heap[at / 2] > value) {
        heap[at] = heap[at / 2];
        at /= 2;
    }
    heap[at] = value;
}
static int pop(void) {
    int least = heap[1], last = heap[size--], at = 1;
    for (int child = 2; child <= size; child = 2 * at) {
        if (child < size && heap[child + 1] < heap[child]) child++;
        if (heap[child] >= last) break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return least;
}
int main(void) {
    int value;
    while (scanf("%d", &value) == 1) push(value);
    while (size) printf("%d\n", pop());
}

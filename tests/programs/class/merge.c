// Sorts numbers by merging.
#include <stdio.h>
int data[100005], spare[100005];
void join(int low, int middle, int high) {
    int left = low, right = middle, filled = low;
    while (left < middle || right < high) {
        if (right == high || (left < middle && data[left] <= data[right]))
            spare[filled++] = data[left++];
        else
            spare[filled++] = data[right++];
    }
    for (int place = low; place < high; place++) data[place] = spare[place];
}
void order(int low, int high) {
    if (high - low < 2) return;
    int middle = (low + high) / 2;
    order(low, middle);
    order(middle, high);
    join(low, middle, high);
}
int main(void) {
    int total = 0;
    while (scanf("%d", &data[total]) == 1) total++;
    order(0, total);
    for (int place = 0; place < total; place++) printf("%d\n", data[place]);
}

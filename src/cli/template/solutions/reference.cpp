// Makes the answers.
#include <cstdio>

int main() {
    int n, first = 0, second = 0;
    if (std::scanf("%d", &n) != 1) return 1;
    for (int value; n-- > 0 && std::scanf("%d", &value) == 1;) {
        if (value > first) {
            second = first;
            first = value;
        } else if (value > second) {
            second = value;
        }
    }
    std::printf("%d %d\n", first, second);
}

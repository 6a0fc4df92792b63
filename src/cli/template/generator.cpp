// Prints one input. The arguments are: n, the least value, the greatest value, a seed.
#include <cstdio>
#include <cstdlib>
#include <random>

int main(int argc, char** argv) {
    if (argc != 5) {
        std::fputs("usage: generator N LEAST GREATEST SEED\n", stderr);
        return 2;
    }
    long long n = std::atoll(argv[1]), least = std::atoll(argv[2]), greatest = std::atoll(argv[3]);
    // This engine gives the same numbers with every compiler; the standard distributions do not.
    std::mt19937_64 random(std::atoll(argv[4]));
    std::printf("%lld\n", n);
    for (long long i = 1; i <= n; i++) {
        long long value = least + random() % (greatest - least + 1);
        std::printf("%lld%c", value, i < n ? ' ' : '\n');
    }
}

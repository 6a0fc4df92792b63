// For each of several graphs: `NO`, or `YES` and an order of the vertices in which every edge goes
// forward. It is sound unless `--group` names one of the faults below.
#include "testlib.h"

using Edges = std::vector<std::pair<int, int>>;

static bool has(const char* fault) { return checker.group() == fault; }

static bool is_order(const std::vector<int>& order, const Edges& edges) {
    std::map<int, int> place;
    for (int i = 0; i < (int)order.size(); i++) place[order[i]] = i;
    if (place.size() != order.size() && !has("repeats")) return false;
    for (auto [from, to] : edges)
        if (place[from] > place[to] && !has("no-edges")) return false;
    return true;
}

// It is empty for `NO`.
static std::vector<int> read_order(InStream& stream, int n) {
    return stream.readToken("YES|NO") == "NO" ? std::vector<int>() : stream.readInts(n, 1, n);
}

int main(int argc, char** argv) {
    registerTestlibCmd(argc, argv);
    for (int cases = inf.readInt(), number = 1; number <= cases; number++) {
        int n = inf.readInt();
        Edges edges(inf.readInt());
        for (auto& [from, to] : edges) from = inf.readInt(), to = inf.readInt();
        auto jury = read_order(ans, n), own = read_order(ouf, n);
        if (own.empty()) {
            if (!jury.empty() && !(has("trusts-no") && number > 1)) quitf(_wa, "there is an order");
            continue;
        }
        if ((has("first-case") && number > 1) || (has("last-case") && number < cases)) continue;
        if (!is_order(own, edges)) quitf(_wa, "that is no such order");
        if (jury.empty()) quitf(_fail, "the jury found no order");
    }
    quitf(_ok, "all orders are right");
}

// Wrong: passes over a category without courses, even if it needs credits.
#include <algorithm>
#include <cstdio>
#include <vector>
using namespace std;

const int INF = 1000000000;
using Table = vector<int>;
struct Course { int w, c, bit; };
struct Relation { int type, pair, c; };

int read() {
    int c = getchar_unlocked(), x = 0;
    while (c != EOF && c < '0') c = getchar_unlocked();
    for (; c >= '0'; c = getchar_unlocked()) x = x * 10 + c - '0';
    return x;
}

// The least cost of each number of credits in low..high, from the unrelated courses.
Table window(const vector<Course>& courses, int low, int high) {
    Table sum[4] = {{0}, {0}, {0}, {0}};
    for (Course x : courses)
        if (!x.bit) sum[x.w].push_back(x.c);
    for (Table& s : sum) {
        sort(s.begin(), s.end());
        for (size_t i = 1; i < s.size(); i++) s[i] += s[i - 1];
    }
    int ones = sum[1].size() - 1, twos = sum[2].size() - 1, most = ones + 2 * twos;
    Table light(most + 1, INF), result(high - low + 1, INF);
    for (int odd = 0; odd <= min(ones, 1); odd++)
        for (int i = odd, j = 0; j <= twos;) {
            light[i + 2 * j] = sum[1][i] + sum[2][j];
            bool pair = i + 2 <= ones && (j == twos || sum[1][i + 2] - sum[1][i] < sum[2][j + 1] - sum[2][j]);
            if (pair) i += 2;
            else j++;
        }
    for (int k = most; k > 0; k--) light[k - 1] = min(light[k - 1], light[k]);
    for (int k = low; k <= high; k++) {
        int from = max(0, (k - most + 2) / 3), to = min((int)sum[3].size() - 1, (k + 2) / 3);
        auto cost = [&](int threes) { return sum[3][threes] + light[max(0, k - 3 * threes)]; };
        for (int t = from; t <= to; t++) result[k - low] = min(result[k - low], cost(t));
    }
    return result;
}

Table combine(const Table& a, const Table& b) {
    Table result(a.size(), INF);
    for (size_t j = 0; j < b.size(); j++)
        if (b[j] < INF)
            for (size_t i = 0; i + j < a.size(); i++) result[i + j] = min(result[i + j], a[i] + b[j]);
    return result;
}

int main() {
    int m = read(), surplus = read(), bits = 0;
    vector<vector<Course>> courses(m), related(m);
    vector<int> need(m), low(m), homes;
    for (int i = 0; i < m; i++) {
        courses[i].resize(read());
        surplus -= need[i] = read();
        for (Course& x : courses[i]) x.w = read(), x.c = read();
    }
    surplus = max(surplus, 0);
    vector<Relation> relations(read());
    for (Relation& r : relations) {
        r.type = read();
        for (int end = 0; end < 2; end++) {
            int i = read() - 1;
            Course& x = courses[i][read() - 1];
            if (!x.bit) x.bit = 1 << bits++, related[i].push_back(x);
            r.pair |= x.bit;
        }
        if (r.type != 3) r.c = read();
    }
    Table plain(surplus + 1, INF);
    plain[0] = 0;
    vector<Table> cost(m);
    for (int i = 0; i < m; i++) {
        if (courses[i].empty()) continue;
        low[i] = max(0, need[i] - 3 * (int)related[i].size());
        cost[i] = window(courses[i], low[i], need[i] + surplus);
        if (related[i].empty()) plain = combine(plain, cost[i]);
        else homes.push_back(i);
    }
    int best = INF;
    for (int mask = 0; mask < 1 << bits; mask++) {
        int paid = 0;
        bool allowed = true;
        for (Relation r : relations)
            if ((mask & r.pair) == r.pair) allowed &= r.type != 3, paid += r.type == 1 ? -r.c : r.c;
        if (!allowed) continue;
        Table all = plain, own(surplus + 1);
        for (int i : homes) {
            int left = need[i];
            for (Course x : related[i])
                if (mask & x.bit) left -= x.w, paid += x.c;
            for (int e = 0; e <= surplus; e++) own[e] = cost[i][max(left + e, low[i]) - low[i]];
            all = combine(all, own);
        }
        if (all[surplus] < INF) best = min(best, all[surplus] + paid);
    }
    printf("%d\n", best == INF ? -1 : best);
}

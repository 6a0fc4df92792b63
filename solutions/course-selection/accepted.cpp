// Accepted, by another route than the reference. An optimal choice differs from the greedy one
// (by cost per credit) in only a few courses of each weight. So courses well before the greedy
// cut are taken, those well after it are dropped, and a plain knapsack decides the rest.
// Related courses are tried by a depth-first search, one category at a time.
#include <algorithm>
#include <cstdio>
#include <map>
#include <vector>
using namespace std;

const int INF = 1000000000, MARGIN = 12;
using Table = vector<int>;
struct Course { int w, c; };
struct Home { int need, low; vector<int> ids; Table cost; };

int surplus, best = INF, change[12][12];
bool forbidden[12][12];
vector<Course> related;
vector<Home> homes;
vector<int> picked;

// The least cost of at least k credits, for k in low..high.
Table window(vector<Course> courses, int low, int high) {
    sort(courses.begin(), courses.end(), [](Course a, Course b) { return a.c * b.w < b.c * a.w; });
    int before[4] = {}, upto[4] = {}, seen[4] = {}, sum = 0;
    for (Course x : courses) {
        before[x.w] += sum + x.w <= low;
        upto[x.w] += sum < high;
        sum += x.w;
    }
    int credits = 0, paid = 0;
    Table dp{0};
    for (Course x : courses) {
        int rank = seen[x.w]++;
        if (rank < before[x.w] - MARGIN) {
            credits += x.w, paid += x.c;
        } else if (rank < upto[x.w] + MARGIN) {
            dp.resize(dp.size() + x.w, INF);
            for (int k = dp.size() - 1; k > 0; k--) dp[k] = min(dp[k], dp[max(0, k - x.w)] + x.c);
        }
    }
    Table result(high - low + 1, INF);
    for (int k = low; k <= min(high, credits + (int)dp.size() - 1); k++)
        result[k - low] = paid + dp[max(0, k - credits)];
    return result;
}

Table combine(const Table& a, const Table& b) {
    Table result(surplus + 1, INF);
    for (int j = 0; j <= surplus && b[j] < INF; j++)
        for (int i = 0; i + j <= surplus; i++) result[i + j] = min(result[i + j], a[i] + b[j]);
    return result;
}

void explore(size_t h, size_t at, int credits, int paid, const Table& table) {
    if (h == homes.size()) {
        if (table[surplus] < INF) best = min(best, table[surplus] + paid);
        return;
    }
    const Home& home = homes[h];
    if (at == home.ids.size()) {
        Table own(surplus + 1);
        for (int e = 0; e <= surplus; e++) own[e] = home.cost[max(0, home.need + e - credits) - home.low];
        return explore(h + 1, 0, 0, paid, combine(table, own));
    }
    explore(h, at + 1, credits, paid, table);
    int id = home.ids[at];
    for (int other : picked) {
        if (forbidden[id][other]) return;
        paid += change[id][other];
    }
    picked.push_back(id);
    explore(h, at + 1, credits + related[id].w, paid + related[id].c, table);
    picked.pop_back();
}

int read() {
    int x;
    return scanf("%d", &x) == 1 ? x : 0;
}

int main() {
    int m = read();
    surplus = read();
    vector<vector<Course>> courses(m);
    vector<int> need(m);
    for (int i = 0; i < m; i++) {
        courses[i].resize(read());
        surplus -= need[i] = read();
        for (Course& x : courses[i]) x.w = read(), x.c = read();
    }
    surplus = max(surplus, 0);
    vector<map<int, int>> ids(m);
    auto read_id = [&] {
        int x = read() - 1, y = read() - 1;
        if (ids[x].emplace(y, related.size()).second) related.push_back(courses[x][y]);
        return ids[x][y];
    };
    for (int p = read(); p > 0; p--) {
        int type = read(), a = read_id(), b = read_id();
        if (type == 3) forbidden[a][b] = forbidden[b][a] = true;
        else change[a][b] = change[b][a] = type == 1 ? -read() : read();
    }
    Table table(surplus + 1, INF);
    table[0] = 0;
    for (int i = 0; i < m; i++) {
        Home home{need[i], max(0, need[i] - 3 * (int)ids[i].size()), {}, {}};
        for (auto it = ids[i].rbegin(); it != ids[i].rend(); ++it) {
            courses[i].erase(courses[i].begin() + it->first);
            home.ids.push_back(it->second);
        }
        home.cost = window(courses[i], home.low, need[i] + surplus);
        if (home.ids.empty()) table = combine(table, home.cost);
        else homes.push_back(home);
    }
    explore(0, 0, 0, 0, table);
    printf("%d\n", best == INF ? -1 : best);
}

// Accepted, by another route than the reference, and breaking ties the other way.
//
// For each plan of the rows, the columns are decided one by one. The state is the last column's
// letter and the latest column with the other letter, which is all that a requirement ending there
// can depend on.
#include <algorithm>
#include <array>
#include <iostream>
#include <string>
#include <vector>
using namespace std;

const int INF = 1e9;
int m, n, k, row_cost[11], column_cost[101];
string old_rows, old_columns;
vector<array<int, 4>> trips;
// need[y][d]: among columns 1..y, the latest with letter "SN"[d] must be this one or later.
int need[101][2];
// best[y][d][other]: column y has letter d, and column `other` is the latest that has not.
int best[101][2][101];

bool fill_needs(const string& rows) {
    for (auto& pair : need) pair[0] = pair[1] = 0;
    for (auto [x1, y1, x2, y2] : trips) {
        // The rows along which the trip can make its way across.
        int usable = 0;
        for (int x = min(x1, x2); x <= max(x1, x2); x++)
            if (y1 == y2 || rows[x - 1] == (y1 < y2 ? 'E' : 'W')) usable |= 1 << x;
        if (!usable) return false;
        if (x1 == x2) continue;
        int d = x1 > x2;
        bool leaves = usable >> x1 & 1, arrives = usable >> x2 & 1;
        if (!leaves) need[y1][d] = y1;
        if (!arrives) need[y2][d] = y2;
        if (leaves && arrives) need[max(y1, y2)][d] = max(need[max(y1, y2)][d], min(y1, y2));
    }
    return true;
}

// The latest `other` among the cheapest states of column y with letter d.
int cheapest(int y, int d) {
    int pick = 0;
    for (int other = 1; other < y; other++)
        if (best[y][d][other] <= best[y][d][pick]) pick = other;
    return pick;
}

int solve_columns(string& columns) {
    for (int y = 1; y <= n; y++)
        for (int d = 0; d < 2; d++) {
            int price = old_columns[y - 1] == "SN"[d] ? 0 : column_cost[y];
            int turned = y == 1 ? 0 : best[y - 1][!d][cheapest(y - 1, !d)];
            for (int other = 0; other < y; other++) {
                int before = other == y - 1 ? turned : best[y - 1][d][other];
                best[y][d][other] = other < need[y][!d] ? INF : min(INF, before + price);
            }
        }
    int d = best[n][1][cheapest(n, 1)] < best[n][0][cheapest(n, 0)];
    int cost = best[n][d][cheapest(n, d)];
    for (int y = n; y > 0; d = !d)
        for (int other = cheapest(y, d); y > other; y--) columns[y - 1] = "SN"[d];
    return cost;
}

int main() {
    cin >> m >> n >> old_rows >> old_columns;
    for (int x = 1; x <= m; x++) cin >> row_cost[x];
    for (int y = 1; y <= n; y++) cin >> column_cost[y];
    cin >> k;
    trips.resize(k);
    for (auto& trip : trips)
        for (int& value : trip) cin >> value;

    int least = INF;
    string plan;
    for (int reversed = 0; reversed < 1 << m; reversed++) {
        string rows = old_rows, columns = old_columns;
        int cost = 0;
        for (int x = 0; x < m; x++)
            if (reversed >> x & 1) rows[x] = rows[x] == 'E' ? 'W' : 'E', cost += row_cost[x + 1];
        if (!fill_needs(rows)) continue;
        cost += solve_columns(columns);
        if (cost <= least) least = cost, plan = rows + '\n' + columns;
    }
    if (least == INF) cout << "impossible\n";
    else cout << "possible\n" << least << '\n' << plan << '\n';
}

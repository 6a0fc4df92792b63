// Feasible but dear: prints the first plan that it finds, with its true cost, and never looks for a
// cheaper one. It earns 4 points of 10 in every group.
#include <algorithm>
#include <iostream>
#include <string>
#include <vector>
using namespace std;

const int INF = 1000000000;
struct Trip { int x1, y1, x2, y2; };
// Some column in left..right must have this letter.
struct Range { int left, right; char letter; };

int m, n, k;
string old_rows, old_columns;
int row_cost[10], column_cost[100];
vector<Trip> trips;

bool find_ranges(const string& rows, vector<Range>& ranges) {
    for (auto [x1, y1, x2, y2] : trips) {
        char across = y1 < y2 ? 'E' : 'W', down = x1 < x2 ? 'S' : 'N';
        if (x1 == x2) {
            if (y1 != y2 && rows[x1] != across) return false;
        } else if (y1 == y2) {
            ranges.push_back({y1, y1, down});
        } else if (rows[x1] == across && rows[x2] == across) {
            ranges.push_back({min(y1, y2), max(y1, y2), down});
        } else {
            if (rows.find(across, min(x1, x2)) > size_t(max(x1, x2))) return false;
            if (rows[x1] != across) ranges.push_back({y1, y1, down});
            if (rows[x2] != across) ranges.push_back({y2, y2, down});
        }
    }
    return true;
}

// Finds any columns that serve every range. Returns INF if there are none.
int choose_columns(const vector<Range>& ranges, string& columns) {
    // start[end][d]: the latest start of a last run of letter d in the first `end` columns, or -1.
    int start[101][2] = {};
    for (int y = 0; y < n; y++) {
        for (int d = 0; d < 2; d++) start[y + 1][d] = start[y][!d] >= 0 ? y : start[y][d];
        for (auto [left, right, letter] : ranges)
            if (right == y && start[y + 1][letter == 'N'] <= left) start[y + 1][letter == 'N'] = -1;
    }
    int d = start[n][0] < 0, cost = 0;
    if (start[n][d] < 0) return INF;
    for (int end = n; end > 0; end = start[end][d], d = !d)
        for (int y = start[end][d]; y < end; y++) {
            columns[y] = "NS"[d];
            if (columns[y] != old_columns[y]) cost += column_cost[y];
        }
    return cost;
}

int main() {
    cin >> m >> n >> old_rows >> old_columns;
    for (int x = 0; x < m; x++) cin >> row_cost[x];
    for (int y = 0; y < n; y++) cin >> column_cost[y];
    cin >> k;
    for (int x1, y1, x2, y2; k-- && cin >> x1 >> y1 >> x2 >> y2;)
        trips.push_back({x1 - 1, y1 - 1, x2 - 1, y2 - 1});

    int best = INF;
    string best_rows, best_columns;
    for (int mask = 0; mask < 1 << m; mask++) {
        string rows, columns = old_columns;
        for (int x = 0; x < m; x++) rows += "WE"[mask >> x & 1];
        vector<Range> ranges;
        if (!find_ranges(rows, ranges)) continue;
        int cost = choose_columns(ranges, columns);
        if (cost == INF) continue;
        for (int x = 0; x < m; x++)
            if (rows[x] != old_rows[x]) cost += row_cost[x];
        best = cost, best_rows = rows, best_columns = columns;
        break;
    }
    if (best == INF) cout << "impossible\n";
    else cout << "possible\n" << best << '\n' << best_rows << '\n' << best_columns << '\n';
}

// Wrong: drops each range that contains another of its letter, so two equal ranges drop each other.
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

// Splits the columns into runs of one letter. Returns INF if no split serves every range.
int choose_columns(const vector<Range>& ranges, string& columns) {
    int earliest[101][2] = {}, best[101][2] = {}, from[101][2] = {};
    for (auto [left, right, letter] : ranges) {
        int& start = earliest[right + 1][letter == 'N'];
        start = max(start, left + 1);
    }
    for (int end = 1; end <= n; end++)
        for (int d = 0; d < 2; d++) {
            earliest[end][d] = max(earliest[end][d], earliest[end - 1][d]);
            best[end][d] = INF;
            for (int start = end - 1, run = 0; start >= earliest[end][d]; start--) {
                if (old_columns[start] != "NS"[d]) run += column_cost[start];
                int cost = best[start][!d] + run;
                if (cost < best[end][d]) best[end][d] = cost, from[end][d] = start;
            }
        }
    int d = best[n][1] < best[n][0], cost = best[n][d];
    for (int end = n; end > 0; end = from[end][d], d = !d)
        for (int y = from[end][d]; y < end; y++) columns[y] = "NS"[d];
    return cost;
}

vector<Range> innermost(const vector<Range>& ranges) {
    vector<Range> kept;
    for (const Range& a : ranges) {
        auto inside = [&](const Range& b) {
            return &a != &b && a.letter == b.letter && a.left <= b.left && b.right <= a.right;
        };
        if (a.left == a.right || none_of(ranges.begin(), ranges.end(), inside)) kept.push_back(a);
    }
    return kept;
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
        int cost = choose_columns(innermost(ranges), columns);
        if (cost == INF) continue;
        for (int x = 0; x < m; x++)
            if (rows[x] != old_rows[x]) cost += row_cost[x];
        if (cost < best) best = cost, best_rows = rows, best_columns = columns;
    }
    if (best == INF) cout << "impossible\n";
    else cout << "possible\n" << best << '\n' << best_rows << '\n' << best_columns << '\n';
}

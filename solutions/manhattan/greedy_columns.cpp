// Wrong: serves the narrowest range first, each by reversing its cheapest column that is still
// free. One dearer column may serve several ranges, and a choice may block a later range.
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

int choose_columns(vector<Range> ranges, string& columns) {
    stable_sort(ranges.begin(), ranges.end(),
                [](Range a, Range b) { return a.right - a.left < b.right - b.left; });
    vector<bool> fixed(n);
    int cost = 0;
    for (auto [left, right, letter] : ranges) {
        auto price = [&, letter = letter](int y) {
            if (fixed[y]) return columns[y] == letter ? -1 : INF;
            return columns[y] == letter ? 0 : column_cost[y];
        };
        int pick = left;
        for (int y = left; y <= right; y++)
            if (price(y) < price(pick)) pick = y;
        if (price(pick) == INF) return INF;
        cost += max(0, price(pick));
        columns[pick] = letter, fixed[pick] = true;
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
        if (cost < best) best = cost, best_rows = rows, best_columns = columns;
    }
    if (best == INF) cout << "impossible\n";
    else cout << "possible\n" << best << '\n' << best_rows << '\n' << best_columns << '\n';
}

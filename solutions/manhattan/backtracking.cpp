// Too slow: tries both letters for each column in turn, and backs up at an unserved range or once
// it is no cheaper than the best so far. That is exponential in n.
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

vector<Range> ending[100];
string trial;
int least;

void search(int y, int cost, int last_north, int last_south, string& columns) {
    if (cost >= least) return;
    if (y == n) {
        least = cost, columns = trial;
        return;
    }
    for (char letter : {'N', 'S'}) {
        trial[y] = letter;
        int north = letter == 'N' ? y : last_north, south = letter == 'S' ? y : last_south;
        auto served = [&](Range r) { return (r.letter == 'N' ? north : south) >= r.left; };
        if (all_of(ending[y].begin(), ending[y].end(), served))
            search(y + 1, cost + (letter != old_columns[y]) * column_cost[y], north, south, columns);
    }
}

int choose_columns(const vector<Range>& ranges, string& columns) {
    for (auto& list : ending) list.clear();
    for (Range range : ranges) ending[range.right].push_back(range);
    trial = columns, least = INF;
    search(0, 0, -1, -1, columns);
    return least;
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

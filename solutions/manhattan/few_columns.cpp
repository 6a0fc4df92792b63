// Partial: right for n <= 10 (groups 1 to 3), and refuses more columns. It tries all 2^(m + n)
// plans, and tests a requirement with a few bit operations.
#include <algorithm>
#include <cassert>
#include <iostream>
#include <string>
#include <vector>
using namespace std;

// Sets of streets, as bits: the rows, then the columns. A plan is the set that runs east or south.
struct Trip { int backward, rows, columns, x1, y1, x2, y2; };

int between(int a, int b) { return (2 << max(a, b)) - (1 << min(a, b)); }

bool met(int plan, const Trip& t) {
    int good = plan ^ t.backward;
    if (t.x1 == t.x2) return t.y1 == t.y2 || good & t.x1;
    if (t.y1 == t.y2) return good & t.y1;
    return good & t.rows && good & t.columns && good & (t.x1 | t.y1) && good & (t.x2 | t.y2);
}

int main() {
    int m, n, k, today = 0;
    string rows, columns;
    cin >> m >> n >> rows >> columns;
    assert(n <= 10);
    string letters = rows + columns;
    vector<int> costs(m + n);
    for (int i = 0; i < m + n; i++) {
        cin >> costs[i];
        today |= (letters[i] == 'E' || letters[i] == 'S') << i;
    }
    cin >> k;
    vector<Trip> trips;
    for (int x1, y1, x2, y2; k-- && cin >> x1 >> y1 >> x2 >> y2;) {
        x1--, x2--, y1 += m - 1, y2 += m - 1;
        int xs = between(x1, x2), ys = between(y1, y2);
        int backward = (y1 > y2 ? xs : 0) | (x1 > x2 ? ys : 0);
        trips.push_back({backward, xs, ys, 1 << x1, 1 << y1, 1 << x2, 1 << y2});
    }

    int best = -1, best_plan = 0;
    for (int plan = 0; plan < 1 << (m + n); plan++) {
        if (!all_of(trips.begin(), trips.end(), [&](const Trip& t) { return met(plan, t); }))
            continue;
        int cost = 0;
        for (int i = 0; i < m + n; i++) cost += ((plan ^ today) >> i & 1) * costs[i];
        if (best < 0 || cost < best) best = cost, best_plan = plan;
    }
    if (best < 0) {
        cout << "impossible\n";
        return 0;
    }
    for (int i = 0; i < m + n; i++) letters[i] = (i < m ? "WE" : "NS")[best_plan >> i & 1];
    cout << "possible\n" << best << '\n' << letters.substr(0, m) << '\n' << letters.substr(m) << '\n';
}

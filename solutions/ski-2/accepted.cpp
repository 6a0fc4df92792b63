// Accepted. Visits only the heights in the input and crosses each gap with a formula.
// Connectors are worth buying just before points arrive, or just after, when the price may fall.
#include <algorithm>
#include <iostream>
#include <map>
#include <vector>
using namespace std;
using ll = long long;
using Table = vector<vector<ll>>;  // [points still rising][free connectors]

const ll INF = 1e18;
int n;
ll k;

// Passes `steps` heights, with `fresh` new points at the first of them.
Table climb(const Table& from, int fresh, ll steps) {
    Table to(n + 1, vector<ll>(n + 1, INF));
    for (int rising = 0; rising + fresh <= n; rising++)
        for (int width = 1; width <= n; width++) {
            if (from[rising][width] == INF) continue;
            ll present = rising + fresh;
            ll full = min(steps, present / width);
            ll raises = full * present - width * full * (full + 1) / 2;
            ll& best = to[max(0LL, present - steps * width)][width];
            best = min(best, from[rising][width] + raises * k);
        }
    return to;
}

void shop(Table& table, ll price) {
    for (auto& row : table)
        for (int width = 2; width <= n; width++) row[width] = min(row[width], row[width - 1] + price);
}

int main() {
    cin >> n >> k;
    map<ll, vector<ll>> layers;
    for (int i = 0; i < n; i++) {
        ll h, c;
        cin >> h >> c;
        layers[h].push_back(c);
    }
    Table table(n + 1, vector<ll>(n + 1, INF));
    table[0][1] = 0;
    ll price = INF;
    for (auto it = layers.begin(); it != layers.end(); ++it) {
        table = climb(table, it->second.size(), 1);
        for (ll c : it->second) price = min(price, c);
        shop(table, price);
        ll empty = next(it) == layers.end() ? n : next(it)->first - it->first - 1;
        if (empty > 0) {
            table = climb(table, 0, empty);
            shop(table, price);
        }
    }
    cout << *min_element(table[0].begin(), table[0].end()) << '\n';
}

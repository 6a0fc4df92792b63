// Wrong: keeps buying the one connector that saves most, and never takes a purchase back.
#include <algorithm>
#include <iostream>
#include <vector>
using namespace std;
using ll = long long;

int main() {
    int n;
    ll k;
    cin >> n >> k;
    vector<pair<ll, ll>> points(n);
    for (auto& point : points) cin >> point.first >> point.second;
    sort(points.begin(), points.end());

    vector<int> arriving(n), bought(n);
    vector<ll> price(n, 1e18);
    ll level = -1;
    for (int i = 0; i < n; i++) {
        level = max(level + 1, points[i].first);
        for (auto [h, c] : points) {
            arriving[i] += h == level;
            if (h < level) price[i] = min(price[i], c);
        }
    }
    auto total = [&] {
        ll sum = 0, connectors = 1, waiting = 0;
        for (int i = 0; i < n; i++) {
            connectors += bought[i];
            waiting = max(0LL, waiting + arriving[i] - connectors);
            sum += bought[i] * price[i] + waiting * k;
        }
        return sum;
    };
    ll best = total();
    while (true) {
        int where = 0;
        for (int i = 1; i < n; i++) {
            bought[i]++;
            if (ll cost = total(); cost < best) best = cost, where = i;
            bought[i]--;
        }
        if (where == 0) break;
        bought[where]++;
    }
    cout << best << '\n';
}

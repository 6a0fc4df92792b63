// Wrong: anneals the choices one town at a time, from several starts, and ends each run by
// giving every town its best reply to its neighbours. It misses a plan that needs many towns to
// move together.
#include <bits/stdc++.h>
using namespace std;
using ll = long long;

int n, m, t, level[51][51], choice[51];
ll flow[51][51], rival[51][51], total;
vector<ll> cost[51];
set<int> neighbours[51];

// What each choice of town i costs, fines included, while the other towns keep theirs.
vector<ll> prices(int i) {
    vector<ll> price(cost[i].size());
    for (int w = 1; w <= t; w++)
        if (level[i][w] > 0) price[level[i][w] - 1] += flow[i][w] * rival[i][w];
    partial_sum(price.rbegin(), price.rend(), price.rbegin());
    for (size_t c = 0; c < price.size(); c++) price[c] += cost[i][c];
    return price;
}

void choose(int i, int c, const vector<ll> &price) {
    total += price[c] - price[choice[i]];
    for (int w = 1; w <= t; w++)
        if (int change = (level[i][w] > c) - (level[i][w] > choice[i]))
            for (int j : neighbours[i]) rival[j][w] += change * flow[i][w];
    choice[i] = c;
}

int main() {
    cin >> n >> m >> t;
    for (int x, y; m-- && cin >> x >> y;) neighbours[x].insert(y), neighbours[y].insert(x);
    for (int i = 1, k, p; i <= n && cin >> k >> p; i++) {
        cost[i].resize(k);
        for (ll &b : cost[i]) cin >> b;
        for (int u, v, w; p-- && cin >> u >> v >> w;) level[i][w] = max(u, v) - 1, cin >> flow[i][w];
        choice[i] = k - 1, total += cost[i].back();
    }
    mt19937_64 random(1);
    ll best = total;
    for (int run = 0; run < 4; run++)
        for (ll heat = 1 << 30, cold = 0; cold < 10; heat = heat * 9 / 10, cold += heat == 0)
            for (int i = 1; i <= n; i++) {
                vector<ll> price = prices(i), shaken = price;
                for (ll &p : shaken) p += (random() >> 32) * heat >> 32;
                choose(i, min_element(shaken.begin(), shaken.end()) - shaken.begin(), price);
                best = min(best, total);
            }
    cout << best << '\n';
}

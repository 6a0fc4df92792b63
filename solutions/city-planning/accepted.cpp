// Accepted: writes the total as a quadratic function of the bits "town i chooses at least c", and
// minimises it with highest-label push-relabel. Steps between costs weigh on single bits, and
// unbounded arcs keep a town's bits in order.
#include <bits/stdc++.h>
using namespace std;
using ll = long long;

struct Edge { int to, back; ll room; };
vector<vector<Edge>> graph;

void link(int from, int to, ll room) {
    graph[from].push_back({to, (int)graph[to].size(), room});
    graph[to].push_back({from, (int)graph[from].size() - 1, 0});
}

// Moves as much as it can from nodes with a surplus to nodes with a deficit.
void settle(vector<ll> &surplus) {
    const int size = graph.size();
    vector<int> height;
    vector<vector<int>> active(size);
    int top = -1, relabels = 0;
    auto measure = [&] {
        height.assign(size, size);
        for (auto &bucket : active) bucket.clear();
        vector<int> order;
        for (int v = 0; v < size; v++)
            if (surplus[v] < 0) height[v] = 0, order.push_back(v);
        top = -1, relabels = 0;
        for (size_t i = 0; i < order.size(); i++) {
            int v = order[i];
            if (surplus[v] > 0) active[top = height[v]].push_back(v);
            for (Edge &e : graph[v])
                if (height[e.to] == size && graph[e.to][e.back].room > 0)
                    height[e.to] = height[v] + 1, order.push_back(e.to);
        }
    };
    for (measure(); top >= 0;) {
        if (active[top].empty()) { top--; continue; }
        int v = active[top].back(), next = size;
        active[top].pop_back();
        for (Edge &e : graph[v]) {
            if (e.room == 0) continue;
            if (height[e.to] + 1 != height[v]) { next = min(next, height[e.to] + 1); continue; }
            ll moved = min(surplus[v], e.room);
            if (surplus[e.to] <= 0 && surplus[e.to] + moved > 0) active[top - 1].push_back(e.to);
            e.room -= moved, graph[e.to][e.back].room += moved;
            surplus[v] -= moved, surplus[e.to] += moved;
            if (surplus[v] == 0) break;
        }
        if (surplus[v] == 0) continue;
        if ((height[v] = next) < size) active[top = next].push_back(v);
        if (++relabels > size) measure();
    }
}

int main() {
    int n, m, t;
    cin >> n >> m >> t;
    set<pair<int, int>> railways;
    // Elements 2i and 2i + 1 stand for town i being on the one side and on the other.
    vector<int> parent(2 * n);
    iota(parent.begin(), parent.end(), 0);
    auto root = [&](int v) { while (parent[v] != v) v = parent[v]; return v; };
    for (int x, y; m-- && cin >> x >> y;) {
        x--, y--;
        railways.insert({x, y}), railways.insert({y, x});
        for (int s : {0, 1}) { int a = root(2 * x + s), b = root(2 * y + 1 - s); parent[a] = b; }
    }
    // A node in the chosen set is a bit that is 1 in a plain town and 0 in a negated one.
    auto negated = [&](int i) { return root(2 * i) < root(2 * i + 1); };
    ll total = 0;
    vector<ll> gain;
    vector<map<int, pair<int, ll>>> roads(n);
    for (int i = 0, k, p; i < n && cin >> k >> p; i++) {
        vector<ll> cost(k);
        for (ll &b : cost) cin >> b;
        total += negated(i) ? cost.back() : cost.front();
        int first = gain.size();
        graph.resize(first + k - 1);
        for (int c = 1; c < k; c++) {
            gain.push_back(negated(i) ? cost[c] - cost[c - 1] : cost[c - 1] - cost[c]);
            int high = first + c - 1, low = high - 1;
            if (c > 1) negated(i) ? link(low, high, 1e18) : link(high, low, 1e18);
        }
        for (int u, v, w, z; p-- && cin >> u >> v >> w >> z;)
            if (u > 1 || v > 1) roads[i][w] = {first + max(u, v) - 2, z};
    }
    for (auto [x, y] : railways)
        for (auto [w, road] : roads[x])
            if (negated(x) && roads[y].count(w))
                link(road.first, roads[y][w].first, road.second * roads[y][w].second);
    settle(gain);
    for (ll left : gain) total -= max(left, 0LL);
    cout << total << '\n';
}

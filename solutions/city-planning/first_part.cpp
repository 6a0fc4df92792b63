// Wrong: takes the railways to be connected, and finds sides only from town 1.
#include <bits/stdc++.h>
using namespace std;

struct Arc { int to; long long room; };
const int SOURCE = 0, SINK = 1;
vector<Arc> arcs;
vector<int> out[5002];
int nodes = 2, depth[5002], current[5002];
int n, m, t, joined[51][51], side[51], road_node[51][51], road_flow[51][51];

void add_arc(int from, int to, long long room) {
    out[from].push_back(arcs.size());
    arcs.push_back({to, room});
    out[to].push_back(arcs.size());
    arcs.push_back({from, 0});
}

bool search() {
    fill(depth, depth + nodes, 0);
    fill(current, current + nodes, 0);
    vector<int> queue{SOURCE};
    depth[SOURCE] = 1;
    for (size_t i = 0; i < queue.size() && !depth[SINK]; i++)
        for (int a : out[queue[i]])
            if (arcs[a].room && !depth[arcs[a].to]) {
                depth[arcs[a].to] = depth[queue[i]] + 1;
                queue.push_back(arcs[a].to);
            }
    return depth[SINK];
}

long long push(int node, long long limit) {
    if (node == SINK) return limit;
    long long left = limit;
    for (int &i = current[node]; i < (int)out[node].size(); i++) {
        int a = out[node][i];
        if (!arcs[a].room || depth[arcs[a].to] != depth[node] + 1) continue;
        long long sent = push(arcs[a].to, min(left, arcs[a].room));
        arcs[a].room -= sent;
        arcs[a ^ 1].room += sent;
        if (!(left -= sent)) break;
    }
    return limit - left;
}

void paint(int town, int colour) {
    side[town] = colour;
    for (int other = 1; other <= n; other++)
        if (joined[town][other] && !side[other]) paint(other, -colour);
}

int main() {
    cin >> n >> m >> t;
    for (int x, y; m-- && cin >> x >> y;) joined[x][y] = joined[y][x] = 1;
    paint(1, 1);
    for (int i = 1, k, p; i <= n && cin >> k >> p; i++) {
        vector<int> chain{SOURCE};
        for (int c = 1; c < k; c++) chain.push_back(nodes++);
        chain.push_back(SINK);
        if (side[i] < 0) swap(chain[0], chain[k]);
        for (int c = 1, b; c <= k && cin >> b; c++)
            side[i] < 0 ? add_arc(chain[c], chain[c - 1], b) : add_arc(chain[c - 1], chain[c], b);
        for (int u, v, w, z; p-- && cin >> u >> v >> w >> z;) {
            road_node[i][w] = chain[max(u, v) - 1];
            road_flow[i][w] = z;
        }
    }
    for (int x = 1; x <= n; x++)
        for (int y = 1; y <= n; y++) {
            if (side[x] >= 0 || !joined[x][y]) continue;
            for (int w = 1; w <= t; w++)
                if (long long fine = road_flow[x][w] * road_flow[y][w])
                    add_arc(road_node[x][w], road_node[y][w], fine);
        }
    long long total = 0;
    while (search()) total += push(SOURCE, LLONG_MAX);
    cout << total << '\n';
}

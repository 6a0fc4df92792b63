// Subtask 3 only: tries every set of points to settle at every height. Exits on larger input.
#include <algorithm>
#include <bitset>
#include <iostream>
#include <vector>
using namespace std;
using ll = long long;

int main() {
    const ll INF = 1e18;
    int n;
    ll k;
    cin >> n >> k;
    vector<ll> h(n), c(n);
    for (int i = 0; i < n; i++) cin >> h[i] >> c[i];
    if (n > 10 || *max_element(h.begin(), h.end()) > 10) return 1;

    int all = (1 << n) - 1;
    vector<vector<ll>> best(all + 1, vector<ll>(n + 1, INF));  // [settled set][free connectors]
    for (int level = 0; level < 10 + n; level++) {
        vector<ll> lift(all + 1), price(all + 1, INF);
        int ready = 0;
        for (int i = 0; i < n; i++) {
            if (h[i] <= level) ready |= 1 << i;
            for (int set = 0; set < 1 << i; set++) {
                lift[set | 1 << i] = lift[set] + (level - h[i]) * k;
                price[set | 1 << i] = min(price[set], c[i]);
            }
        }
        // Larger sets go first, so that no set grows twice at one height.
        for (int done = all; done > 0; done--)
            for (int spare = 1; spare <= n; spare++) {
                if (best[done][spare] == INF) continue;
                int open = ready & ~done;
                for (int add = open; add; add = (add - 1) & open) {
                    int width = max<int>(spare, bitset<10>(add).count());
                    ll cost = best[done][spare] + lift[add] + (width - spare) * price[done];
                    best[done | add][width] = min(best[done | add][width], cost);
                }
            }
        for (int hotel = 0; hotel < n; hotel++)
            if (h[hotel] <= level) best[1 << hotel][1] = min(best[1 << hotel][1], lift[1 << hotel]);
    }
    cout << *min_element(best[all].begin(), best[all].end()) << '\n';
}

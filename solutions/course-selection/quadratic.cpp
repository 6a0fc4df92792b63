// Slow and partial: a full knapsack in each category, which is quadratic, and no relations.
// It is enough for group 3.
#include <algorithm>
#include <cassert>
#include <iostream>
#include <vector>
using namespace std;

int main() {
    ios::sync_with_stdio(false);
    const long long INF = 1e18;
    int m, surplus, p;
    cin >> m >> surplus;
    vector<vector<pair<int, int>>> courses(m);
    vector<int> need(m);
    for (int i = 0, n; i < m; i++) {
        cin >> n >> need[i];
        surplus -= need[i];
        courses[i].resize(n);
        for (auto& [w, c] : courses[i]) cin >> w >> c;
    }
    cin >> p;
    assert(p == 0);
    surplus = max(surplus, 0);
    vector<long long> all(surplus + 1, INF);
    all[0] = 0;
    for (int i = 0; i < m; i++) {
        vector<long long> dp(need[i] + surplus + 1, INF), next(surplus + 1, INF);
        dp[0] = 0;
        for (auto [w, c] : courses[i])
            for (int k = dp.size() - 1; k > 0; k--) dp[k] = min(dp[k], dp[max(0, k - w)] + c);
        for (int a = 0; a <= surplus; a++)
            for (int b = 0; a + b <= surplus; b++) next[a + b] = min(next[a + b], all[a] + dp[need[i] + b]);
        all = next;
    }
    cout << (all[surplus] == INF ? -1 : all[surplus]) << "\n";
}

// Wrong: takes 5e11 for infinity, but the answer can be nearly 6e11.
#include <algorithm>
#include <iostream>
#include <vector>
using namespace std;
using ll = long long;

const ll INF = 5e11;

int main() {
    int n;
    ll k;
    cin >> n >> k;
    vector<pair<ll, ll>> p(n);
    for (auto& [h, c] : p) cin >> h >> c;
    sort(p.begin(), p.end());

    const int widest = n;
    vector<vector<ll>> dp(widest + 1, vector<ll>(n + 1, INF));  // [connectors][waiting]
    dp[1][0] = 0;
    ll price = INF;
    int seen = 0;
    ll level = -1;
    for (int step = 0; step < n; step++) {
        level = max(level + 1, p[step].first);
        int fresh = 0;
        ll next_price = price;
        for (; seen < n && p[seen].first == level; seen++, fresh++)
            next_price = min(next_price, p[seen].second);
        vector<vector<ll>> next(widest + 1, vector<ll>(n + 1, INF));
        for (int j = 1; j <= widest; j++)
            for (int w = 0; w + fresh <= seen; w++) {
                dp[j][w] = min(dp[j][w], dp[j - 1][w] + price);
                int left = max(0, w + fresh - j);
                next[j][left] = min(next[j][left], dp[j][w] + left * k);
            }
        dp.swap(next);
        price = next_price;
    }
    ll answer = INF;
    for (auto& row : dp) answer = min(answer, row[0]);
    cout << answer << '\n';
}

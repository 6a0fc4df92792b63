#include <bits/stdc++.h>
using namespace std;

int deep(int n) { volatile char frame[64] = {1}; return n ? deep(n - 1) + frame[0] : 0; }

int main() {
    string word;
    cin >> word;
    static vector<vector<long>> kept;
    if (word == "right") thread([] { cout << "é\n"; }).join();
    if (word == "deep" && deep(1000000) == 1000000) cout << "é\n";
    if (word == "wrong") cout << "e\n";
    if (word == "crash") cout << kept.at(0).size();
    for (volatile bool spins = word == "loop"; spins;) {}
    if (word == "hog") kept.assign(1000, vector<long>(1 << 17, 1));
    if (word == "huge") kept.emplace_back(1 << 27, 1);
}

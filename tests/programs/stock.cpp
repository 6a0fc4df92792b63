// Compares with testlib's own readers, in the way of the stock checker that --group names.
#include "testlib.h"

static std::vector<std::string> words(const std::string &line) {
    std::istringstream in(line);
    return {std::istream_iterator<std::string>(in), {}};
}

static std::string yes_or_no(InStream &in) {
    std::string word = upperCase(in.readToken());
    if (word != "YES" && word != "NO") in.quitf(_pe, "neither");
    return word;
}

int main(int argc, char **argv) {
    registerTestlibCmd(argc, argv);
    std::string name = checker.group();
    auto require = [](bool holds) { if (!holds) quitf(_wa, "differs"); };
    auto one = [&] {
        if (name == "wcmp") return require(ans.readToken() == ouf.readToken());
        if (name == "icmp" || name == "ncmp") {
            auto read = [&](InStream &in) { return name == "icmp" ? in.readInt() : in.readLong(); };
            long long expected = read(ans);
            return require(expected == read(ouf));
        }
        if (name == "yesno" || name == "nyesno") {
            std::string expected = yes_or_no(ans);
            return require(expected == yes_or_no(ouf));
        }
        double expected = ans.readDouble(), got = ouf.readDouble();
        if (name == "rcmp") return require(!(fabs(expected - got) > 1.5e-6 + 1e-15));
        require(doubleCompare(expected, got, name == "rcmp4" ? 1e-4 : 1e-6));
    };
    if (name == "fcmp" || name == "lcmp") {
        while (!ans.eof()) {
            std::string expected = ans.readString();
            if (expected.empty() && ans.eof()) break;
            std::string got = ouf.readString();
            require(name == "fcmp" ? expected == got : words(expected) == words(got));
        }
    } else if (name == "icmp" || name == "yesno" || name == "rcmp" || name == "dcmp") {
        one();
    } else {
        while (!ans.seekEof()) one();
    }
    quitf(_ok, "the same");
}

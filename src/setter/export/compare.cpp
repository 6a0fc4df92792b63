// Compares an output with the answer, as the macros above say. It speaks testlib's protocol.
#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

static bool is_number(const std::string &token, double &value) {
    char *end;
    value = std::strtod(token.c_str(), &end);
    return token.find_first_not_of("0123456789+-.eE") == std::string::npos &&
           end == token.c_str() + token.size() && !token.empty() && std::isfinite(value);
}

static bool same(const std::string &got, const std::string &expected) {
    double a, b;
    if ((ABSOLUTE >= 0 || RELATIVE >= 0) && is_number(got, a) && is_number(expected, b)) {
        double error = std::fabs(a - b);
        return error <= ABSOLUTE + 1e-15 || error <= (RELATIVE + 1e-15) * std::fabs(b);
    }
    return got == expected;
}

// The tokens or the lines of a file. Blank lines at its end do not count.
static std::vector<std::string> parts(const char *path) {
    std::ifstream file(path, std::ios::binary);
    if (!file) {
        std::fprintf(stderr, "FAIL cannot read %s\n", path);
        std::exit(3);
    }
    std::vector<std::string> found;
    std::string line, token;
    for (bool first = true; std::getline(file, line); first = false) {
        if (first && line.compare(0, 3, "\xef\xbb\xbf") == 0) line.erase(0, 3);
        if (IGNORE_CASE) for (char &c : line) c = std::tolower(static_cast<unsigned char>(c));
        line.erase(line.find_last_not_of(" \t\r\v\f") + 1);
        std::istringstream words(line);
        std::string joined;
        while (!KEEP_SPACES && words >> token) {
            if (BY_LINE) joined += token + " ";
            else found.push_back(token);
        }
        if (BY_LINE) found.push_back(KEEP_SPACES ? line : joined);
    }
    while (!found.empty() && found.back().empty()) found.pop_back();
    return found;
}

int main(int argc, char **argv) {
    if (argc < 4) return 3;
    std::vector<std::string> got = parts(argv[2]), expected = parts(argv[3]);
    size_t common = std::min(got.size(), expected.size()), at = 0;
    while (at < common && same(got[at], expected[at])) at++;
    if (at == got.size() && at == expected.size()) {
        std::fprintf(stderr, "ok the output is right\n");
        return 0;
    }
    std::fprintf(stderr, "wrong answer %s %zu differs\n", BY_LINE ? "line" : "token", at + 1);
    return 1;
}

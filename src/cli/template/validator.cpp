// Exits with 0 if standard input is a valid test, byte for byte. It is called as testlib's
// validators are, so one of those can take its place.
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>

// For each variable, whether some value was its least and its greatest allowed one.
std::map<std::string, std::pair<bool, bool>> reached;

[[noreturn]] void refuse(const std::string& reason) {
    std::fprintf(stderr, "%s\n", reason.c_str());
    std::exit(3);
}

// Reads an integer with no `+` or leading zero, and the character `end` after it.
long long read(const std::string& name, long long least, long long greatest, char end) {
    std::string text;
    int next;
    while ((next = std::getchar()) > ' ' && text.size() < 18) text += char(next);
    long long value = std::atoll(text.c_str());
    if (std::to_string(value) != text) refuse(name + " must be an integer, not `" + text + "`");
    if (value < least || value > greatest) refuse(name + " is out of range: " + text);
    if (next != end) refuse(name + " must be followed by " + (end == ' ' ? "a space" : "a newline"));
    reached[name].first |= value == least;
    reached[name].second |= value == greatest;
    return value;
}

int main(int argc, char** argv) {
    std::map<std::string, std::string> options;
    for (int i = 1; i + 1 < argc; i += 2) options[argv[i]] = argv[i + 1];

    long long n = read("n", 2, options["--group"] == "small" ? 100 : 100000, '\n');
    for (long long i = 1; i <= n; i++) read("a", 1, 1000000000, i < n ? ' ' : '\n');
    if (std::getchar() != EOF) refuse("there is text after the last line");

    // From this file `judge verify` learns which bounds no test reaches.
    if (FILE* overview = std::fopen(options["--testOverviewLogFileName"].c_str(), "w")) {
        for (const auto& [name, ends] : reached) {
            std::fprintf(overview, "\"%s\":%s%s\n", name.c_str(), ends.first ? " min-value-hit" : "",
                         ends.second ? " max-value-hit" : "");
        }
    }
}

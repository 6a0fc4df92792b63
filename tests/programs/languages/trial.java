public record Depth(int calls) {}

int deep(int n) { return n == 0 ? 0 : deep(n - 1) + 1; }

void main() {
    var kept = new ArrayList<long[]>();
    switch (IO.readln().trim()) {
        case "right" -> IO.println("é");
        case "deep" -> IO.println(deep(new Depth(1000000).calls()) == 1000000 ? "é" : "");
        case "wrong" -> IO.println("e");
        case "crash" -> IO.println(kept.get(0));
        case "loop" -> { while (true) {} }
        case "hog" -> { while (kept.size() < 1000) kept.add(new long[1 << 17]); }
        case "huge" -> IO.println(new long[1 << 27].length);
    }
}

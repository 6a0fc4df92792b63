package trial

fun deep(n: Int): Int = if (n == 0) 0 else deep(n - 1) + 1

fun main() {
    val kept = ArrayList<LongArray>()
    when (readLine()!!.trim()) {
        "right" -> println("é")
        "deep" -> if (deep(1000000) == 1000000) println("é")
        "wrong" -> println("e")
        "crash" -> println(kept[0])
        "loop" -> while (true) {}
        "hog" -> repeat(1000) { kept.add(LongArray(1 shl 17) { 1 }) }
        "huge" -> println(LongArray(1 shl 27) { 1 }.sum())
    }
}

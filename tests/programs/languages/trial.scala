object Helper { def deep(n: Int): Int = if (n == 0) 0 else deep(n - 1) + 1 }

object Solver {
  def main(words: Array[String]): Unit = scala.io.StdIn.readLine().trim match {
    case "right" => println("é")
    case "deep"  => if (Helper.deep(1000000) == 1000000) println("é")
    case "wrong" => println("e")
    case "crash" => println(words(0))
    case "loop"  => while (true) {}
    case "hog"   => println(List.fill(1000)(new Array[Long](1 << 17)).size)
    case "huge"  => println(new Array[Long](1 << 27).length)
  }
}

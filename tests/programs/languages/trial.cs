using System;
using System.Collections.Generic;
using System.Linq;
using System.Numerics;

class Trial {
    static int Deep(int n) { return n == 0 ? 0 : Deep(n - 1) + 1; }

    static long[] Filled(int size) {
        var array = new long[size];
        for (int i = 0; i < size; i++) array[i] = 1;
        return array;
    }

    static void Main() {
        var kept = new List<long[]>();
        switch (Console.ReadLine().Trim()) {
            case "right":
                var thread = new System.Threading.Thread(() => Console.WriteLine("é"));
                if (BigInteger.Pow(10, 30) > Enumerable.Range(0, 400).Sum(i => Filled(1 << 17)[7])) thread.Start();
                break;
            case "deep": if (Deep(1000000) == 1000000) Console.WriteLine("é"); break;
            case "wrong": Console.WriteLine("e"); break;
            case "crash": Console.WriteLine(kept.FirstOrDefault().Length); break;
            case "loop": while (true) {}
            case "hog": while (kept.Count < 1000) kept.Add(Filled(1 << 17)); break;
            case "huge": Console.WriteLine(Filled(1 << 27).Length); break;
        }
    }
}

package main

import (
	"bufio"
	"encoding/hex"
	"fmt"
	"os"
)

func deep(n int) int {
	if n == 0 {
		return 0
	}
	return deep(n-1) + 1
}

func filled(size int) []int64 {
	array := make([]int64, size)
	for i := range array {
		array[i] = 1
	}
	return array
}

func main() {
	var word string
	var kept [][]int64
	fmt.Fscan(bufio.NewReader(os.Stdin), &word)
	switch word {
	case "right":
		text, _ := hex.DecodeString("c3a9")
		fmt.Println(string(text))
	case "deep":
		if deep(1000000) == 1000000 {
			fmt.Println("é")
		}
	case "wrong":
		fmt.Println("e")
	case "crash":
		fmt.Println(kept[0])
	case "loop":
		for {
		}
	case "hog":
		for len(kept) < 1000 {
			kept = append(kept, filled(1<<17))
		}
	case "huge":
		fmt.Println(len(filled(1 << 27)))
	}
}

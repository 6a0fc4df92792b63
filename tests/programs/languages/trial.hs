import Data.Array.Unboxed
import qualified Data.Map as Map

deep :: Integer -> Integer
deep 0 = 0
deep n = deep (n - 1) + 1

spin :: Integer -> Integer
spin n = if n < 0 then n else spin (n + 1)

main :: IO ()
main = do
  word <- getLine
  let size = length word
  case word of
    "right" -> putStrLn "é"
    "deep" -> putStrLn (if deep 1000000 == 1000000 then "é" else "")
    "wrong" -> putStrLn "e"
    "crash" -> print (Map.fromList [(1, 1)] Map.! size)
    "loop" -> print (spin 0)
    "hog" -> let kept = [1 .. size * 8000000] in print (sum (reverse kept) + length kept)
    "huge" -> print ((listArray (0, 2 ^ 27) [1 ..] :: UArray Int Int) ! size)

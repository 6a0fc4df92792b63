let rec deep n = if n = 0 then 0 else deep (n - 1) + 1

let () =
  match List.hd (Str.split (Str.regexp " ") (read_line ())) with
  | "right" -> print_endline "é"
  | "deep" -> if deep 5000000 = 5000000 then print_endline "é"
  | "wrong" -> print_endline "e"
  | "crash" -> print_int (List.hd [])
  | "loop" -> while true do () done
  | "hog" -> print_int (List.length (List.init 1000 (fun _ -> Array.make 131072 1)))
  | _ -> print_int (Array.length (Array.make (1 lsl 27) 1))

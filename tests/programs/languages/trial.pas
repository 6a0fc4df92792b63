program trial;
uses math;
var
  word: string;
  kept: array of array of int64;
  i: longint;

function deep(n: longint): longint;
begin
  if n = 0 then deep := 0 else deep := deep(n - 1) + 1
end;

begin
  readln(word);
  if (word = 'right') or (word = 'deep') and (deep(1000000) = max(0, 1000000)) then writeln('é');
  if word = 'wrong' then writeln('e');
  if word = 'crash' then writeln(1 div (length(word) - 5));
  while word = 'loop' do;
  if word = 'hog' then setlength(kept, 1000, 131072);
  if word = 'huge' then setlength(kept, 1, 134217728);
end.

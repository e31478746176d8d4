// Recursion goes through `fix`, and integers have no bound.
let factorial = fix (\again: int -> int. \n: int.
  if lt n 1 then 1 else mul n (again (sub n 1)))
in factorial 25
// prints 15511210043330985984000000 : int

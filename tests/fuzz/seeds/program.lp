\ note
Minimize
 obj: 2 x[1] - y + [ x[1]^2 + 2 x[1] * y ]/2 + 4
Subject To
 a: x[1] + 3y >= -1e1
 -2 <= y - z <= 5
Lazy Constraints
 b: z = 1
Bounds
 -inf <= y <= 4
 z free
Generals
 y
Binary
 x[1]
End

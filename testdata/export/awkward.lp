\ p1.a_End
Maximize
 obj: 2.5 _e1 - 7 constant + 0 ___
Subject To
 c1_1: - x(0,1) + 0.3333333333333333 x(0,1)#1 + 1e-09 _free >= -4
 c3_1: 0 x(0,1) = 1
 c0_1: _inflow <= 1
Bounds
 -1 <= x(0,1) <= 3
 x(0,1)#1 free
 -inf <= _free <= -1
 _inflow >= 2
 _e1 >= 0
 ___ free
 1 <= constant <= 1
Generals
 x(0,1)
 x(0,1)#1
 _e1
End

\ old
Minimize
 obj: 90 setup(0) + 4 stock(0) + 60 setup(1) + 4 stock(1) + 80 setup(2) + 4 stock(2) + 70 setup(3)
   + 4 stock(3)
Subject To
 c20_1: make(0) - stock(0) = 0
 c21_1: make(0) - 60 setup(0) <= 0
 c20_2: stock(0) + make(1) - stock(1) = 0
 c21_2: make(1) - 60 setup(1) <= 0
 c20_3: stock(1) + make(2) - stock(2) = 35
 c21_3: make(2) - 60 setup(2) <= 0
 c20_4: stock(2) + make(3) - stock(3) = 15
 c21_4: make(3) - 60 setup(3) <= 0
Bounds
 make(0) >= 0
 make(1) >= 0
 make(2) >= 0
 make(3) >= 0
 stock(0) >= 0
 stock(1) >= 0
 stock(2) >= 0
 stock(3) >= 0
 0 <= setup(0) <= 1
 0 <= setup(1) <= 1
 0 <= setup(2) <= 1
 0 <= setup(3) <= 1
Generals
 setup(0)
 setup(1)
 setup(2)
 setup(3)
End

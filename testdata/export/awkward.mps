* The model maximizes. This file minimizes its negated objective.
NAME p1.a_End FREE
ROWS
 N obj
 G c1_1
 E c3_1
 L c0_1
COLUMNS
 MARKER 'MARKER' 'INTORG'
 x(0,1) c1_1 -1
 x(0,1)#1 c1_1 0.3333333333333333
 MARKER 'MARKER' 'INTEND'
 _free c1_1 1e-09
 _inflow c0_1 1
 MARKER 'MARKER' 'INTORG'
 _e1 obj -2.5
 MARKER 'MARKER' 'INTEND'
 ___ obj 0
 constant obj 7
RHS
 RHS c1_1 -4
 RHS c3_1 1
 RHS c0_1 1
BOUNDS
 LO BND x(0,1) -1
 UP BND x(0,1) 3
 FR BND x(0,1)#1
 MI BND _free
 UP BND _free -1
 LO BND _inflow 2
 PL BND _inflow
 LO BND _e1 0
 PL BND _e1
 FR BND ___
 LO BND constant 1
 UP BND constant 1
ENDATA

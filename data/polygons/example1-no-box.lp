% The pieces of example1.lp with no box. They have four layouts.
tolerance(20). delta(1). offset(22).

poly(0,0,0,0).  poly(0,1,13,0). poly(0,2,14,8).  poly(0,3,0,4).
poly(1,0,15,0). poly(1,1,29,4). poly(1,2,23,12). poly(1,3,15,12).
poly(2,0,33,0). poly(2,1,41,2). poly(2,2,41,8).  poly(2,3,27,8).
poly(3,0,41,0). poly(3,1,50,0). poly(3,2,50,10). poly(3,3,42,8).

% A square in three pieces: a U, the T that fills its notch, and a lid. The T is turned upside down.
rangeX(0,12). rangeY(0,12). borders(yes).

poly(0,0,0,0). poly(0,1,12,0). poly(0,2,12,7). poly(0,3,9,7).
poly(0,4,8,3). poly(0,5,4,2).  poly(0,6,4,7).  poly(0,7,0,7).

poly(1,0,32,5). poly(1,1,28,5). poly(1,2,28,10). poly(1,3,24,9).
poly(1,4,23,5). poly(1,5,20,5). poly(1,6,20,3).  poly(1,7,32,2).

poly(2,0,40,1). poly(2,1,52,0). poly(2,2,52,3). poly(2,3,40,3).

color(0,4,red). color(1,2,red). color(1,6,blue). color(2,0,blue).
external_side(0,0). external_side(2,2).

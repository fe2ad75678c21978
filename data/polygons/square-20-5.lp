% recon generate --size 20 --points 5 --seed 0
tolerance(10). delta(1). offset(20). rangeX(0,20). rangeY(0,20). borders(yes).
poly(0,0,0,0). poly(0,1,20,0). poly(0,2,11,10).
poly(1,0,0,12). poly(1,1,2,0). poly(1,2,2,20).
poly(2,0,5,0). poly(2,1,4,4). poly(2,2,0,3).
poly(3,0,13,7). poly(3,1,0,7). poly(3,2,6,0).
poly(4,0,0,7). poly(4,1,7,0). poly(4,2,5,7).
poly(5,0,20,0). poly(5,1,15,3). poly(5,2,0,0).
poly(6,0,1,16). poly(6,1,0,20). poly(6,2,0,0).
poly(7,0,0,7). poly(7,1,6,0). poly(7,2,10,1).
poly(8,0,2,8). poly(8,1,0,5). poly(8,2,0,0).
poly(9,0,0,10). poly(9,1,9,0). poly(9,2,7,12).
poly(10,0,3,0). poly(10,1,0,15). poly(10,2,0,2).
poly(11,0,10,0). poly(11,1,11,16). poly(11,2,0,6).

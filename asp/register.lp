% What the finds register is worth to a seam: one more term of the score in assemble.lp.
%
% A seam gains or loses for each of mortar, thickness and axis that both of its fragments have. So an empty cell says
% nothing. The worth is the log of how much oftener true joins differ by that much than two fragments do by chance, in
% tenths. It depends only on the difference, so this program is solved once, and recon adds its answer to every seam.
%
% The shares below are reasoned from how plaster is made and measured. They were fitted to no collection.
%
%   kind(M)            some fragment has mortar M
%   met(mortar(M),C)   of 1000 fragments that one with mortar M is compared with, C have it too
%   met(thickness,P,N) N pairs are compared in which one is P percent thicker, and the mortars do not differ
%   filled(Cell,S)     of 1000 pairs that are compared, S have that cell in both; for mortar(M), the first has M
%
%   worth(Cell,From,To,W)      for a difference from From to To
%   contradicts(Cell,From,To)  no true join differs so, unless a cell is wrong
%   ruled_out_by(N)            two fragments are not tried in a position that so many cells contradict
%   once_per_merge(W)          this much is taken off every seam and off the price of every merge

#defined kind/1.
#defined met/2.
#defined met/3.
#defined filled/2.

% Of 1000 true joins whose cells are right, how many differ by From to To.
% Neighbours have one mortar. The difference is 0 or 1.
true_joins(mortar(M), 0,0,1000; mortar(M), 1,1,0) :- kind(M).
% A coat varies by about a tenth from piece to piece, as does a reading on a broken back. Differences are percentages.
true_joins(thickness, 0,9,480; thickness, 10,19,300; thickness, 20,34,160; thickness, 35,59,55; thickness, 60,99,5;
           thickness, 100,100,0).
% Reeds are straight, and each axis is read to about 5 degrees. Differences are degrees, with the two laid as joined.
true_joins(axis, 0,4,400; axis, 5,9,320; axis, 10,14,170; axis, 15,19,70; axis, 20,29,40; axis, 30,90,0).

% Of 1000 true joins, how many have a cell that tells nothing: it is mistyped, or the wall was patched there.
% This bounds what one cell can cost, so that it never outweighs a plain join.
misleading(mortar(M),20) :- kind(M).
misleading(thickness,40; axis,30).

% Of 1000 wrong joins, how many differ by that much. Where all have one mortar, having it is worth nothing.
by_chance(mortar(M),0,0,C; mortar(M),1,1,1000-C) :- met(mortar(M),C).
by_chance(thickness,From,To,1000*(N+1)/(All+1)) :- true_joins(thickness,From,To,_),
    N = #sum { K,P : met(thickness,P,K), From <= P <= To }, All = #sum { K,P : met(thickness,P,K) }.
by_chance(axis,From,To,1000*(To-From+1)/91) :- true_joins(axis,From,To,_).

% Nothing is taken to be rarer than this, in 1000, since a few fragments cannot show that it is.
#const rarest = 30.
chance(Cell,From,To,C) :- by_chance(Cell,From,To,C), C >= rarest.
chance(Cell,From,To,rarest) :- by_chance(Cell,From,To,C), C < rarest.

worth(Cell,From,To,@tenths_of_log((1000-E)*T + E*C, 1000*C)) :-
    true_joins(Cell,From,To,T), chance(Cell,From,To,C), misleading(Cell,E).

% A piece that agrees with one neighbour agrees with the whole wall, so its further seams tell nothing new by agreeing.
% What a true join usually gains therefore counts once for each merge. One seam is worth as much as before.
once_per_merge(U/1000000) :-
    U = #sum { S*T*W,Cell,From : filled(Cell,S), true_joins(Cell,From,To,T), worth(Cell,From,To,W) }.

contradicts(Cell,From,To) :- true_joins(Cell,From,To,0).

% Two wrong cells in one pair are too rare to search for.
ruled_out_by(2).

#show worth/4.
#show contradicts/3.
#show ruled_out_by/1.
#show once_per_merge/1.

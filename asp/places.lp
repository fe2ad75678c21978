% Places on old pictures. Extends assemble.lp.
%
% A picture is one more body, wall(W), with all that lies on it. A match that brings fragments onto it is worth their
% places as well as their seams. The propagator keeps each body in one place, and two pictures apart.
%
%   place(M,F,W,X,Y)   match M puts the middle of fragment F at (X,Y) on picture W, in millimetres from its top left
%   belongs(F,C)       the expert has put F in circle C
%   lies_on(C,W)       a fragment of circle C is on picture W already

#defined place/5. #defined belongs/2. #defined lies_on/2.

% Define
placed(F,W) :- match(M), place(M,F,W,_,_).
at(F,W,X,Y) :- match(M), place(M,F,W,X,Y).

% A fragment has one place at most. A stray has none.
:- place(_,F,_,_,_), 2 { match(M) : place(M,F,_,_,_) }.

% What belongs together lies on one wall.
:- placed(F,W), belongs(F,C), placed(G,V), belongs(G,C), V != W.
:- placed(F,W), belongs(F,C), lies_on(C,V), V != W.

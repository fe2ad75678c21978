% Places on old pictures, chosen together with the seams. Extends assemble.lp.
%
% A wall is one more body, and a place is a match with it: good_match(M,wall(W),F,Support). Every candidate has its
% pose on the wall already, so conflict/2 covers all overlaps and no propagator is needed.
%
%   place(M,F,W,X,Y)   match M puts the middle of fragment F at (X,Y) on picture W, in millimetres from its top left
%   spread(M,S)        S is one way to lay a whole group, or a single fragment, on a wall; surer ones come first
%   entry(S,C)         the cost of S being one choice among all the places that there are
%   links(M,P,Q)       seam M holds between places P and Q
%   doubtful(M)        seam M is too weak to be a join by itself
%   touches(P,Q)       the fragments at these places share a seam
%   belongs(F,C)       the expert has put F in circle C

#defined place/5. #defined spread/2. #defined entry/2. #defined links/3.
#defined doubtful/1. #defined touches/2. #defined belongs/2.

% Define
placed(F,W) :- match(M), place(M,F,W,_,_).
at(F,W,X,Y) :- match(M), place(M,F,W,X,Y).
holds(M) :- links(M,P,Q), match(P), match(Q).

joined(A,B) :- touches(P,Q), match(P), match(Q), place(P,A,_,_,_), place(Q,B,_,_,_).
joined(B,A) :- touches(P,Q), match(P), match(Q), place(P,A,_,_,_), place(Q,B,_,_,_).

% A fragment has one place at most. A stray has none.
:- place(_,F,_,_,_), 2 { match(M) : place(M,F,_,_,_) }.

% A group is placed as a whole, unless the picture is worth breaking a join for.
:- match(M), seam(M,A,_), placed(A,_), not holds(M).
:- match(M), seam(M,_,B), placed(B,_), not holds(M).
:- match(M), doubtful(M), not holds(M).

% What belongs together lies on one wall.
:- belongs(_,C), #count { W : placed(F,W), belongs(F,C) } > 1.

% A seam to a surer neighbour tells where to look, so a plain fragment need not stand out from the whole picture.
entered(S) :- match(M), spread(M,S).
led_in(S) :- match(M), links(M,P,Q), match(P), match(Q), spread(P,S), spread(Q,T), T < S.
led_in(S) :- match(M), links(M,P,Q), match(P), match(Q), spread(Q,S), spread(P,T), T < S.
:~ entered(S), not led_in(S), entry(S,C). [C,entry,S]

% What holds of a wall. Extends assemble.lp, and drafts a whole lot from sure and doubtful matches alike.
%
% A match weighs its own evidence plus the gain of belonging to the lot, so that a stray may stay out.
% Costs are tenths of log-odds.
%
%   squared(A,T)     A's ruled lines give it a pair of axes, to be trusted T percent
%   banded(A)        a straight band runs out of A
%   edged(A)         A has a stretch of the wall's original edge
%   sliver(M,N,W)    matches M and N leave between them a gap that is neither a seam nor a missing piece
%
% The propagator measures each two bodies that the matches connect, however far apart, and makes these true:
%
%   askew(A,B)       their axes differ
%   blocks(B,A)      a band of A, carried on, runs into B, and B does not have it
%   beyond(B,A)      B lies outside A's original edge
%   kinked(A,B)      their original edges run the same way, but not in one line

#defined body/1.
#defined squared/2.
#defined banded/1.
#defined edged/1.
#defined sliver/3.

% Generate
{ askew(A,B) } :- squared(A,_), squared(B,_), A < B.
{ blocks(B,A) } :- banded(A), body(B), A != B.
{ beyond(B,A) } :- edged(A), body(B), A != B.
{ kinked(A,B) } :- edged(A), edged(B), A < B.

% Define. The seam scorer has judged the painting of two bodies that a match brings together.
met(A,B) :- match(M), good_match(M,A,B,_).
met(B,A) :- match(M), good_match(M,A,B,_).

off_axis(A) :- askew(A,B), squared(A,T), squared(B,U), T <= U, not met(A,B).
off_axis(B) :- askew(A,B), squared(A,T), squared(B,U), T > U, not met(A,B).

% An original edge runs straight, with nothing beyond it.
:- beyond(_,_).
:- kinked(_,_).

% Ruled lines share one pair of axes.
:~ off_axis(A), squared(A,T). [T/5,axes,A]

% A band keeps its course across fragments that do not touch.
:~ blocks(B,A), not met(A,B). [6,band,A]

% Seams that meet leave no sliver.
:~ sliver(M,N,W), match(M), match(N). [W,sliver,M,N]

% Suppose no fault until the propagator finds one, and try the best loops first.
#heuristic askew(A,B) : squared(A,_), squared(B,_), A < B. [0,false]
#heuristic blocks(B,A) : banded(A), body(B), A != B. [0,false]
#heuristic closed(L) : loop(L,M,N,W), good_match(M,_,_,U), good_match(N,_,_,V), U+V+W > 0. [(U+V+W)/2,true]

% What holds of one stretch of wall. Extends assemble.lp wherever the user has sorted fragments into small lots, or
% asks for drafts. Costs are tenths of log-odds.
%
%   body(A)          the rules cover fragment A
%   squared(A,T)     A's ruled lines give it a pair of axes, to be trusted T percent
%   banded(A)        a straight band runs out of A
%   edged(A)         A has a stretch of the wall's original edge
%   held(A,B)        A and B are in one rigid body already, so no choice changes what is between them
%   sliver(M,N,W)    matches M and N leave between them a gap that is neither a seam nor a missing piece
%
% The propagator measures each two fragments that the matches connect, however far apart, and makes these true:
%
%   askew(A,B)       their axes differ
%   blocks(B,A)      a band of A, carried on, runs into B, and B does not have it
%   beyond(B,A)      B lies outside A's original edge
%   kinked(A,B)      their original edges run the same way, but not in one line

#defined body/1.
#defined squared/2.
#defined banded/1.
#defined edged/1.
#defined held/2.
#defined sliver/3.

% Generate
apart(A,B) :- body(A), body(B), A != B, not held(A,B), not held(B,A).
{ askew(A,B) } :- squared(A,_), squared(B,_), apart(A,B), A < B.
{ blocks(B,A) } :- banded(A), apart(A,B).
{ beyond(B,A) } :- edged(A), apart(A,B).
{ kinked(A,B) } :- edged(A), edged(B), apart(A,B), A < B.

% Define. The seam scorer has judged the painting of two fragments that share a seam.
met(A,B) :- joined(A,B).

off_axis(A) :- askew(A,B), squared(A,T), squared(B,U), T <= U, not met(A,B).
off_axis(B) :- askew(A,B), squared(A,T), squared(B,U), T > U, not met(A,B).

% An original edge runs straight, with nothing beyond it.
:- beyond(_,_).
:- kinked(_,_).

% Ruled lines share one pair of axes.
:~ off_axis(A), squared(A,T). [T/5,axes,A]

% A band keeps its course across fragments that do not touch.
:~ blocks(B,A), not met(A,B). [6,band,A]

% Seams that meet leave no sliver. This is the worth of a bad seam, and so it counts in any collection.
:~ sliver(M,N,W), match(M), match(N). [W,sliver,M,N]

% Suppose no fault until the propagator finds one.
#heuristic askew(A,B) : squared(A,_), squared(B,_), apart(A,B), A < B. [0,false]
#heuristic blocks(B,A) : banded(A), apart(A,B). [0,false]

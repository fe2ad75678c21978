% The core of both `recon assemble` and `recon solve`: choose matches that can all hold at once.
%
% A body is a rigid thing to be placed: a fragment, a group of fragments, or a polygon.
%
%   good_match(M,A,B,W)  candidate M puts body B against body A; W is the evidence for it
%   uses(M,S)            M occupies the stretch of rim S
%   conflict(M,N)        M and N would make two bodies overlap
%
% Poses stay in Python, keyed by M. A propagator watches match/1, and forbids each set of matches that
% overlaps at a distance or forms a loop that does not close.

#defined good_match/4.
#defined uses/2.
#defined conflict/2.

% Generate
{ match(M) } :- good_match(M,_,_,_).

% Test
:- uses(_,S), 2 { match(M) : uses(M,S) }.
:- conflict(M,N), match(M), match(N).

% Show
#show match/1.

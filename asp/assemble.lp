% Choosing joins between photographed fragments. Extends joins.lp, and is solved once for each part of each round.
%
% A body is named after one of its fragments. Fragments are strings, such as "tray_001-03".
% Weights are tenths of log-odds above the threshold of the round, so a doubtful match weighs less than nothing.
%
%   seam(M,A,B)        match M makes a seam between fragments A and B
%   loop(L,M,N,W)      matches M and N together make a further seam, which adds the evidence W
%   loop_uses(L,S)     that seam occupies the stretch of rim S
%   decision(D)        number D in `recon decide list`
%   demands(D,M)       decision D needs match M
%   forbids(D,M)       decision D rules out match M

#defined seam/3.
#defined loop/4.
#defined loop_uses/2.
#defined decision/1.
#defined demands/2.
#defined forbids/2.

% Generate
{ closed(L) } :- loop(L,M,N,_), match(M), match(N).

% Each decision is assumed, so that clingo's unsatisfiable core names those that conflict.
{ obeyed(D) } :- decision(D).

% Define
joined(A,B) :- match(M), seam(M,A,B).
joined(B,A) :- match(M), seam(M,A,B).

% Test: the seam that closes a loop counts once, and only where the rim is free.
:- loop_uses(_,S), 2 { match(M) : uses(M,S) ; closed(L) : loop_uses(L,S) }.

:- obeyed(D), demands(D,M), not match(M).
:- obeyed(D), forbids(D,M), match(M).

% Optimise
#maximize { W,match,M : match(M), good_match(M,_,_,W) ; W,loop,L : closed(L), loop(L,_,_,W) }.

% Try the strongest matches first, so that even the first answer is a good one.
#heuristic match(M) : good_match(M,_,_,W), W > 0. [W,true]

% Show
#show closed/1.

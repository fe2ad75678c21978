% The score of a layout of photographed fragments. Extends joins.lp, and is solved once for each neighbourhood.
%
%   score  =  what the layout's seams and places are worth, each counted once
%             - a price for each merge of two bodies
%             - the wall rules that it breaks (draft.lp)
%
% A seam is worth the log-likelihood ratio of its evidence, less the log of the odds that its rivals have on the same
% stretches of rim. Along a ruler-straight line it earns nothing for merely fitting. The price of a merge is the
% log-odds against any one way of setting two bodies together, plus the threshold that the user asked for. All weights
% are tenths of log-odds.
%
% A body is named after one of its fragments. Fragments are strings, such as "tray_001-03".
%
%   good_match(M,A,B,W)  W is what the seams and places of M are worth, less the price of one merge
%   merge_price(P)       that price
%   seam(M,A,B)          match M makes a seam between fragments A and B
%   loop(L,M)            match M closes loop L, ...
%   on_loop(L,N)         ... whose other matches N have lower numbers
%   kept(M)              the layout has match M now
%   decision(D)          number D in `recon decide list`
%   demands(D,M)         decision D needs match M
%   forbids(D,M)         decision D rules out match M

#defined merge_price/1.
#defined seam/3.
#defined loop/2.
#defined on_loop/2.
#defined kept/1.
#defined decision/1.
#defined demands/2.
#defined forbids/2.

% Generate. Each decision is assumed, so that clingo's unsatisfiable core names those that conflict.
{ obeyed(D) } :- decision(D).

% Define
joined(A,B) :- match(M), seam(M,A,B).
joined(B,A) :- match(M), seam(M,A,B).

% A match that closes a loop merges nothing, so it gets its price back. That is how a ring of weak seams pays.
closed(M) :- loop(L,M), match(M), match(N) : on_loop(L,N).

% Test
:- obeyed(D), demands(D,M), not match(M).
:- obeyed(D), forbids(D,M), match(M).

% Optimise
#maximize { W,match,M : match(M), good_match(M,_,_,W) ; P,loop,M : closed(M), merge_price(P) }.

% Start from the present answer, then try the strongest matches, so that even the first answer is a good one.
#heuristic match(M) : kept(M). [10000@1,true]
#heuristic match(M) : good_match(M,_,_,W), W > 0. [W,true]
#heuristic closed(M) : loop(L,M), merge_price(P), gain(L,W), W+P > 0. [(W+P)/2,true]
gain(L,W+V) :- loop(L,M), good_match(M,_,_,W), V = #sum { U,N : on_loop(L,N), good_match(N,_,_,U) }.

% Show
#show closed/1.

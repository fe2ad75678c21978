% Checks one answer without any of the rules that made it. Given the facts of a call, and the answer's atoms as
% facts, it derives fault/1 for all that is wrong. The tests run it on every answer.

#defined good_match/4. #defined uses/2. #defined conflict/2. #defined loop/4. #defined loop_uses/2.
#defined demands/2. #defined forbids/2. #defined match/1. #defined closed/1. #defined obeyed/1. #defined place/5.

takes(match(M),S) :- match(M), uses(M,S).
takes(loop(L),S) :- closed(L), loop_uses(L,S).

fault(not_offered(M)) :- match(M), not good_match(M,_,_,_).
fault(rim_used_twice(S)) :- takes(X,S), takes(Y,S), X < Y.
fault(overlap(M,N)) :- conflict(M,N), match(M), match(N).
fault(open_loop(L)) :- closed(L), #count { M,N : loop(L,M,N,_), match(M), match(N) } = 0.
fault(missing(M)) :- obeyed(D), demands(D,M), not match(M).
fault(forbidden(M)) :- obeyed(D), forbids(D,M), match(M).
fault(two_places(F)) :- match(M), match(N), place(M,F,_,_,_), place(N,F,_,_,_), M < N.

#show fault/1.

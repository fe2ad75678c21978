% Checks one answer without any of the rules that made it. Given the facts of a call, and the answer's atoms as
% facts, it derives fault/1 for all that is wrong. The tests run it on every answer.
%
% They also lay the answer's bodies out afresh, without the propagator, and state what they measure:
%
%   clashing(A,B)      bodies A and B lie on one another
%   misses(M)          the other matches put the bodies of M somewhere else

#defined good_match/4. #defined uses/2. #defined conflict/2. #defined loop/2. #defined on_loop/2.
#defined demands/2. #defined forbids/2. #defined match/1. #defined closed/1. #defined obeyed/1. #defined place/5.
#defined clashing/2. #defined misses/1.

open(L) :- on_loop(L,N), not match(N).

fault(not_offered(M)) :- match(M), not good_match(M,_,_,_).
fault(rim_used_twice(S)) :- match(M), match(N), uses(M,S), uses(N,S), M < N.
fault(overlap(M,N)) :- conflict(M,N), match(M), match(N).
fault(open_loop(M)) :- closed(M), #count { L : loop(L,M), match(M), not open(L) } = 0.
fault(missing(M)) :- obeyed(D), demands(D,M), not match(M).
fault(forbidden(M)) :- obeyed(D), forbids(D,M), match(M).
fault(two_places(F)) :- match(M), match(N), place(M,F,_,_,_), place(N,F,_,_,_), M < N.
fault(clash(A,B)) :- clashing(A,B).
fault(does_not_close(M)) :- misses(M).

#show fault/1.

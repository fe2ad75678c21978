% The polygon problem, on top of joins.lp. The bodies are the pieces and the box.
%
%   piece(P)               P must be placed
%   good_match(M,box,P,W)  M holds the first piece where the paper puts it
%   fills_box              the pieces' areas add up to the box's
%
% The propagator adds the geometry: no overlap, nothing outside the box, a vertex on each corner where
% asked, and a match between any two matching sides that meet.

#defined fills_box/0.

% Generate
% side_to_side: each side is matched, or runs along the box. This prunes well, so it is tried first.
% It stays a choice, because one side may also lie against two shorter ones.
{ side_to_side } :- fills_box.

% Define
placed(box).
placed(B) :- placed(A), match(M), good_match(M,A,B,_).
placed(A) :- placed(B), match(M), good_match(M,A,B,_).

% Test
:- good_match(M,box,_,_), not match(M).
:- piece(P), not placed(P).

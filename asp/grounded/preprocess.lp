% The paper's preprocessing: normalise the pieces, and find the sides that fit each other.
% Run the whole method with:  clingo asp/grounded/*.lp INSTANCE.lp --project 0

#defined color/3.
#defined external_side/2.
#defined tolerance/1.
#defined delta/1.

% Parameters, with their defaults
limit(T) :- tolerance(T), T > 0.
limit(1) :- tolerance(0).
limit(20) :- not tolerance(_).
step(D) :- delta(D).
step(1) :- not delta(_).
degrees(A) :- step(D), A = 0..359, A \ D = 0.

% vertex(P,I,X,Y): vertex I, once vertex 0 of P is at the origin
piece(P) :- poly(P,0,_,_).
vertex(P,I,X-X0,Y-Y0) :- poly(P,I,X,Y), poly(P,0,X0,Y0).
next(P,I,I+1) :- poly(P,I,_,_), poly(P,I+1,_,_).
next(P,I,0) :- poly(P,I,_,_), not poly(P,I+1,_,_).

% side(P,I,X,Y): the vector from vertex I to the next
side(P,I,X2-X1,Y2-Y1) :- next(P,I,J), vertex(P,I,X1,Y1), vertex(P,J,X2,Y2).

% A piece runs counter-clockwise when its signed area is positive, concave or not.
:- piece(P), #sum { X*DY - Y*DX, I : vertex(P,I,X,Y), side(P,I,DX,DY) } <= 0.

% comparable(P,I,Q,J): only these pairs are tried at every angle. Their squared lengths differ by no more
% than a bound on the difference of their lengths times a bound on their sum.
inner(P,I,X*X+Y*Y,|X|+|Y|) :- side(P,I,X,Y), not external_side(P,I).
comparable(P,I,Q,J) :-
    inner(P,I,S1,L1), inner(Q,J,S2,L2), P != Q, limit(T),
    |S1-S2| / (L1+L2) <= (2*T+L1+L2) / 1024,
    not colours_differ(P,I,Q,J).
colours_differ(P,I,Q,J) :- color(P,I,_), color(Q,J,_), #false : color(P,I,C), color(Q,J,C).

% good_match(P,I,Q,J,A): turned by A degrees, side J of Q lies against side I of P
fits(P,I,Q,J,A) :-
    comparable(P,I,Q,J), side(P,I,X1,Y1), side(Q,J,X2,Y2), degrees(A), turn(A,Cos,Sin), limit(T),
    |1024*X1 + X2*Cos - Y2*Sin| < T,
    |1024*Y1 + X2*Sin + Y2*Cos| < T.
good_match(P,I,Q,J,A) :- fits(P,I,Q,J,A).
good_match(Q,J,P,I,(360-A) \ 360) :- fits(P,I,Q,J,A).

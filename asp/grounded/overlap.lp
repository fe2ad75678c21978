% No two pieces overlap. Vertices are whole units, so these tests are exact.

% Crossing sides: the ends of each lie strictly on either side of the other.
% segment(X,Y,DX,DY) names no piece, so that a place which many pieces could take is tested once.
edge(X+U,Y+V,DX,DY) :- pose(P,A,X,Y), rotated(P,A,I,U,V), heading(P,A,I,DX,DY).
segment(X,Y,DX,DY) :- edge(X,Y,DX,DY), (DX,DY) > (0,0).
segment(X+DX,Y+DY,-DX,-DY) :- edge(X,Y,DX,DY), (DX,DY) < (0,0).

:- segment(X1,Y1,U1,V1), segment(X2,Y2,U2,V2),
   Cross = U1*V2 - V1*U2, Cross > 0,
   X2 <= X1+U1, X1 <= X2+U2, |Y2-Y1| <= |V1|+|V2|,
   0 < (X2-X1)*V2 - (Y2-Y1)*U2 < Cross,
   0 < (X2-X1)*V1 - (Y2-Y1)*U1 < Cross.

% Crossing alone misses a piece that lies inside another or on top of it. Since all pieces hang together,
% some such piece then touches the other's outline at a whole point, and there their inner angles overlap.
%
% wedge(P,A,X,Y,From,To): at this whole point of its outline, P fills the angle from one direction
% counter-clockwise to the other
wedge(P,A,X,Y,(U2,V2),(-U1,-V1)) :-
    whole(P,A), next(P,I,J), rotated(P,A,J,X,Y), heading(P,A,I,U1,V1), heading(P,A,J,U2,V2).
wedge(P,A,X+K*U/N,Y+K*V/N,(U,V),(-U,-V)) :-
    whole(P,A), rotated(P,A,I,X,Y), heading(P,A,I,U,V),
    N = |U|+|V|, K = 1..N-1, K*U \ N = 0.

% Two angles overlap when one of them holds the direction at which the other starts.
starts(P,X+U,Y+V,From) :- pose(P,A,X,Y), wedge(P,A,U,V,From,_).
fills(P,X+U,Y+V,From,To) :- pose(P,A,X,Y), wedge(P,A,U,V,From,To).

% holds(From,To,D): D lies in the angle, which includes From but not To. Seen from the first direction,
% the plane has a half 0 for turns below 180 degrees, and a half 1 for the rest.
direction(D) :- wedge(_,_,_,_,D,_;_,_,_,_,_,D).
half((U,V),(X,Y),0) :- direction((U,V)), direction((X,Y)), (U*Y-V*X, U*X+V*Y) > (0,0).
half(From,D,1) :- direction(From), direction(D), not half(From,D,0).
holds(From,(U,V),(X,Y)) :-
    wedge(_,_,_,_,From,(U,V)), half(From,(U,V),Last), half(From,(X,Y),Half), (Half, U*Y-V*X) < (Last, 0).

:- fills(P,X,Y,From,To), starts(Q,X,Y,D), P != Q, holds(From,To,D).

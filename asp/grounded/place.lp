% The paper's search: a tree of matches from piece 0, then rotations, then shifts, inside the box.
% As in the paper, rotations are derived apart from shifts, and shifts are whole units.

#defined offset/1.
#defined rangeX/2.
#defined rangeY/2.
#defined borders/1.

% reach(O): a matched vertex lies within -O..O both ways. With no offset, that is as far as a chain can go.
reach(O) :- offset(O).
reach(O) :- not offset(_), O = #sum { |X|+|Y|,P,I : side(P,I,X,Y) }.

% Generate
% match(P,I,Q,J): Q hangs by its side J from side I of its parent P
{ match(P,I,Q,J) : good_match(P,I,Q,J,_) } = 1 :- piece(Q), Q != 0.
:- side(P,I,_,_), 2 { match(P,I,Q,J) : good_match(P,I,Q,J,_); match(Q,J,P,I) : good_match(Q,J,P,I,_) }.

% angle(P,I,Q,J,A): a wide tolerance leaves several angles for one match
{ angle(P,I,Q,J,A) : good_match(P,I,Q,J,A) } = 1 :- match(P,I,Q,J).

% Define
% rotated(P,A,I,X,Y): vertex I of P after a turn by A, to the nearest unit
% whole(P,A): that rounding moved no vertex by the tolerance, or else kept every length exactly
may_turn(0,0).
may_turn(Q,(A+B) \ 360) :- may_turn(P,A), good_match(P,_,Q,_,B), Q != 0.
scaled(P,A,I,X*Cos-Y*Sin,X*Sin+Y*Cos) :- may_turn(P,A), vertex(P,I,X,Y), turn(A,Cos,Sin).
rounded(V,(V+512) / 1024) :- scaled(_,_,_,V,_;_,_,_,_,V), V >= 0.
rounded(V,(V-512) / 1024) :- scaled(_,_,_,V,_;_,_,_,_,V), V < 0.
rotated(P,A,I,X,Y) :- scaled(P,A,I,SX,SY), rounded(SX,X), rounded(SY,Y).
off_grid(P,A) :- scaled(P,A,_,V,_;P,A,_,_,V), rounded(V,R), limit(T), |V-1024*R| >= T.
deformed(P,A) :- rotated(P,A,I,X,Y), vertex(P,I,U,V), X*X+Y*Y != U*U+V*V.
deformed(P,A) :- heading(P,A,I,X,Y), side(P,I,U,V), X*X+Y*Y != U*U+V*V.
heading(P,A,I,X2-X1,Y2-Y1) :- next(P,I,J), rotated(P,A,I,X1,Y1), rotated(P,A,J,X2,Y2).
whole(P,A) :- may_turn(P,A), not off_grid(P,A).
whole(P,A) :- may_turn(P,A), not deformed(P,A).

% reached(P,A): the matches from the root turn P by A in all
reached(0,0).
reached(Q,(A+B) \ 360) :- reached(P,A), angle(P,_,Q,_,B), whole(Q,(A+B) \ 360).

% hinge(Q,J,X,Y): vertex J of Q goes on the far end of its parent's side
hinge(Q,J,X,Y) :- match(P,I,Q,J), next(P,I,K), poly_out(P,K,X,Y), reach(O), |X| <= O, |Y| <= O.

% pose(P,A,X,Y): P is turned by A and has its vertex 0 at X,Y. Poses outside the box are never derived.
extent(P,A,Left,Right,Bottom,Top) :-
    whole(P,A),
    Left = #min { X : rotated(P,A,_,X,_) }, Right = #max { X : rotated(P,A,_,X,_) },
    Bottom = #min { Y : rotated(P,A,_,_,Y) }, Top = #max { Y : rotated(P,A,_,_,Y) }.
shift(0,0,0,0).
shift(Q,A,X-U,Y-V) :- hinge(Q,J,X,Y), reached(Q,A), rotated(Q,A,J,U,V).
pose(P,A,X,Y) :-
    shift(P,A,X,Y), extent(P,A,Left,Right,Bottom,Top),
    Min <= X+Left : rangeX(Min,_); X+Right <= Max : rangeX(_,Max);
    Min <= Y+Bottom : rangeY(Min,_); Y+Top <= Max : rangeY(_,Max).

poly_out(P,I,X+U,Y+V) :- pose(P,A,X,Y), rotated(P,A,I,U,V).

% Test
:- piece(P), not 1 { reached(P,A) } 1.
:- piece(P), not 1 { pose(P,A,X,Y) } 1.
:- borders(yes), rangeX(X,_;_,X), rangeY(Y,_;_,Y), not poly_out(_,_,X,Y).

% Show
#show poly_out/4.

:- joined(A,B), context(A,C), context(B,D), C != D.

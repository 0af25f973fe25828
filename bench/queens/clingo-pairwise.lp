% As plain as rules.lp, with a constraint on each pair of queens: its
% last rule has O(n^4) candidate instances.
1 { queen(X,Y) : line(Y) } 1 :- line(X).
:- queen(X1,Y), queen(X2,Y), X1 < X2.
:- queen(X1,Y1), queen(X2,Y2), X1 < X2, X2 - X1 = |Y2 - Y1|.
#show.

% Who controls whom among n companies: more than half of the shares, directly or through controlled companies.
#input owns(owner:int, company:int, percent:int) from owns.
#output result(owner:int, company:int) to result.

holds(X,X,Y,S) :- owns(X,Y,S).
holds(X,Z,Y,S) :- result(X,Z), owns(Z,Y,S).
result(X,Y) :- holds(X,_,Y,_), X != Y, #sum { S,Z : holds(X,Z,Y,S) } > 50.

% The ancestors of person 0 among n people in 12 generations who marry nearby.
#input parent(child:int, parent:int) from parent.
#output result(ancestor:int) to result.

% The relation in general, then one question.
ancestor(X,Y) :- parent(X,Y).
ancestor(X,Z) :- ancestor(X,Y), parent(Y,Z).
result(A) :- ancestor(0,A).

% Connected components by least label, in a random graph of n nodes and 2*n edges.
#input edge(x:int, y:int) from edge.
#output result(node:int, label:int) to result.

link(X,Y) :- edge(X,Y).
link(Y,X) :- edge(X,Y).
offer(X,X) :- link(X,_).
offer(Y,L) :- result(X,L), link(X,Y).
result(X,M) :- link(X,_), M = #min { L : offer(X,L) }.

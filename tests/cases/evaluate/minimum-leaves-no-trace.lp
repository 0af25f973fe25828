% Node 2 is first offered 5, but no offer(3,6) remains.
edge(0,1,1). edge(1,2,1). edge(0,2,5). edge(2,3,1).
offer(0,0).
offer(Y,D+W) :- distance(X,D), edge(X,Y,W).
distance(X,M) :- offer(X,_), M = #min { D : offer(X,D) }.
#show offer/2.
%= offer(0,0) offer(1,1) offer(2,2) offer(2,5) offer(3,3)

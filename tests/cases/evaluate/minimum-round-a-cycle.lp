edge(0,1,1). edge(1,2,1). edge(2,1,1). edge(0,2,5).
offer(0,0).
offer(Y,D+W) :- distance(X,D), edge(X,Y,W).
distance(X,M) :- offer(X,_), M = #min { D : offer(X,D) }.
#show distance/2.
%= distance(0,0) distance(1,1) distance(2,2)

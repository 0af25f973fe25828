% The rank of each of n scores.
#input score(id:int, points:int) from score.
#output result(id:int, place:int) to result.

result(X,N+1) :- score(X,S), N = #count { Y : score(Y,T), T > S }.

% The ten best of n different scores.
#input score(id:int, points:int) from score.
#output result(id:int, points:int) to result.

result(X,S) :- score(X,S), #count { Y : score(Y,T), T > S } < 10.

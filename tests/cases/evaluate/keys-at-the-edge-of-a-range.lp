% A repeated key just below 2^60, and just above its negative, where a table's spare room ends.
p(2**60 - X, X*X*1000003) :- X = 1..1500.
p(K,0) :- p(K,1000003).
q(X - 2**60, X*X*1000003) :- X = 1..1500.
q(K,0) :- q(K,1000003).
ps = #count { K,V : p(K,V) }.
qs = #count { K,V : q(K,V) }.
#show ps/0. #show qs/0.

%= ps=1501 qs=1501

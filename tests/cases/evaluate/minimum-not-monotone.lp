offer(5).
offer(8-D) :- best(D), D = 5.
best(M) :- M = #min { D : offer(D) }, M < 9.
%! 1

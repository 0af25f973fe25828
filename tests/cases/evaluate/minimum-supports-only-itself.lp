offer(8).
offer(D/2) :- best(D).
best(M) :- offer(_), M = #min { D : offer(D) }.
%! 1

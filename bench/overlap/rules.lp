% Pairs among n time spans that overlap; each meets about two others.
#input span(id:int, start:int, stop:int) from span.
#output result(a:int, b:int) to result.

result(A,B) :- span(A,S1,E1), span(B,S2,E2), A < B, S1 < E2, S2 < E1.

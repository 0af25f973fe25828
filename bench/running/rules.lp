% The balance after each of n postings on 100 accounts, in cents.
#input posting(id:int, account:int, cents:int) from posting.
#output result(id:int, balance:int) to result.

result(P,B) :- posting(P,A,_), B = #sum { V,Q : posting(Q,A,V), Q <= P }.

% TPC-H 17: yearly revenue from lines under a fifth of their part's average quantity.
#input lineitem(l_orderkey:int, l_linenumber:int, l_partkey:int, l_quantity:int, l_extendedprice:decimal(2)) from lineitem.
#input part(p_partkey:int, p_brand, p_container) from part.
#output result(yearly:decimal(2)) to result.

line(K,O,L,Q,P) :- part(K,"Brand#23","MED BOX"), lineitem(O,L,K,Q,P).
units(K) = #sum { Q,O,L : line(K,O,L,Q,_) } :- line(K,_,_,_,_).
lines(K) = #count { O,L : line(K,O,L,_,_) } :- line(K,_,_,_,_).
result(@div(Sum,7,2)) :- Sum = #sum { P,O,L : line(K,O,L,Q,P), Q*lines(K) < 0.2*units(K) }.

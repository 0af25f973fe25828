% TPC-H 15: the suppliers with the most revenue in one quarter.
#input supplier(s_suppkey:int, s_name, s_address, s_phone) from supplier.
#input lineitem(l_orderkey:int, l_linenumber:int, l_suppkey:int, l_extendedprice:decimal(2), l_discount:decimal(2), l_shipdate:date) from lineitem.
#output result(suppkey:int, name, address, phone, revenue:decimal(4)) to result.

sale(S,O,L,P*(1-D)) :- lineitem(O,L,S,P,D,Ship), "1996-01-01" <= Ship < "1996-04-01".
revenue(S) = #sum { V,O,L : sale(S,O,L,V) } :- sale(S,_,_,_).
most = #max { V : revenue(_) = V }.
result(S,Name,Address,Phone,most) :- supplier(S,Name,Address,Phone), revenue(S) = most.

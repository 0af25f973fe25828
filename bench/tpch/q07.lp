% TPC-H 7: trade between France and Germany, by direction and year.
#input supplier(s_suppkey:int, s_nationkey:int) from supplier.
#input lineitem(l_orderkey:int, l_linenumber:int, l_suppkey:int, l_extendedprice:decimal(2), l_discount:decimal(2), l_shipdate:date) from lineitem.
#input orders(o_orderkey:int, o_custkey:int) from orders.
#input customer(c_custkey:int, c_nationkey:int) from customer.
#input nation(n_nationkey:int, n_name) from nation.
#output result(seller, buyer, year:int, revenue:decimal(4)) to result.

route("FRANCE","GERMANY"). route("GERMANY","FRANCE").
sale(From,To,@year(Ship),O,L,P*(1-D)) :- lineitem(O,L,S,P,D,Ship), "1995-01-01" <= Ship <= "1996-12-31", route(From,To),
                                         supplier(S,N), nation(N,From), orders(O,C), customer(C,M), nation(M,To).
result(From,To,Y,Sum) :- sale(From,To,Y,_,_,_), Sum = #sum { V,O,L : sale(From,To,Y,O,L,V) }.

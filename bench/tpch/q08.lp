% TPC-H 8: Brazil's share of the American market for one type of part, by year.
#input part(p_partkey:int, p_type) from part.
#input supplier(s_suppkey:int, s_nationkey:int) from supplier.
#input lineitem(l_orderkey:int, l_linenumber:int, l_partkey:int, l_suppkey:int, l_extendedprice:decimal(2), l_discount:decimal(2)) from lineitem.
#input orders(o_orderkey:int, o_custkey:int, o_orderdate:date) from orders.
#input customer(c_custkey:int, c_nationkey:int) from customer.
#input nation(n_nationkey:int, n_name, n_regionkey:int) from nation.
#input region(r_regionkey:int, r_name) from region.
#output result(year:int, share:decimal(4)) to result.

sale(@year(Day),Nation,O,L,P*(1-D)) :- part(K,"ECONOMY ANODIZED STEEL"), lineitem(O,L,K,S,P,D), orders(O,C,Day),
                                       "1995-01-01" <= Day <= "1996-12-31", customer(C,M), nation(M,_,R), region(R,"AMERICA"),
                                       supplier(S,N), nation(N,Nation,_).
result(Y,@div(Brazil,All,4)) :- sale(Y,_,_,_,_), Brazil = #sum { V,O,L : sale(Y,"BRAZIL",O,L,V) },
                                All = #sum { V,O,L : sale(Y,_,O,L,V) }.

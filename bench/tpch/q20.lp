% TPC-H 20: Canadian suppliers who stock over half of what they shipped of a forest part in 1994.
#input supplier(s_suppkey:int, s_name, s_address, s_nationkey:int) from supplier.
#input nation(n_nationkey:int, n_name) from nation.
#input partsupp(ps_partkey:int, ps_suppkey:int, ps_availqty:int) from partsupp.
#input part(p_partkey:int, p_name) from part.
#input lineitem(l_orderkey:int, l_linenumber:int, l_partkey:int, l_suppkey:int, l_quantity:int, l_shipdate:date) from lineitem.
#output result(name, address) to result.

forest(K) :- part(K,Name), @starts_with(Name,"forest").
shipped(K,S,O,L,Q) :- forest(K), lineitem(O,L,K,S,Q,Ship), @year(Ship) = 1994.
excess(S) :- partsupp(K,S,Stock), shipped(K,S,_,_,_), Units = #sum { Q,O,L : shipped(K,S,O,L,Q) }, Stock > 0.5*Units.
result(Name,Address) :- excess(S), supplier(S,Name,Address,N), nation(N,"CANADA").

% TPC-H 11: parts that make up much of the value of the German stock.
#input partsupp(ps_partkey:int, ps_suppkey:int, ps_availqty:int, ps_supplycost:decimal(2)) from partsupp.
#input supplier(s_suppkey:int, s_nationkey:int) from supplier.
#input nation(n_nationkey:int, n_name) from nation.
#output result(partkey:int, value:decimal(2)) to result.

stock(K,S,Cost*Q) :- partsupp(K,S,Q,Cost), supplier(S,N), nation(N,"GERMANY").
worth(K) = #sum { V,S : stock(K,S,V) } :- stock(K,_,_).
total = #sum { V,K,S : stock(K,S,V) }.
result(K,W) :- worth(K) = W, W > total*0.0001.

% TPC-H 2: the cheapest European suppliers of brass parts of size 15.
#input part(p_partkey:int, p_mfgr, p_type, p_size:int) from part.
#input supplier(s_suppkey:int, s_name, s_address, s_nationkey:int, s_phone, s_acctbal:decimal(2), s_comment) from supplier.
#input partsupp(ps_partkey:int, ps_suppkey:int, ps_supplycost:decimal(2)) from partsupp.
#input nation(n_nationkey:int, n_name, n_regionkey:int) from nation.
#input region(r_regionkey:int, r_name) from region.
#output result(balance:decimal(2), name, nation, partkey:int, maker, address, phone, comment) to result.

offer(K,S,Cost) :- part(K,_,Type,15), @ends_with(Type,"BRASS"), partsupp(K,S,Cost),
                   supplier(S,_,_,N,_,_,_), nation(N,_,R), region(R,"EUROPE").
result(Balance,Name,Nation,K,Maker,Address,Phone,Comment) :- offer(K,S,Cost), Cost = #min { C : offer(K,_,C) },
    part(K,Maker,_,_), supplier(S,Name,Address,N,Phone,Balance,Comment), nation(N,Nation,_).

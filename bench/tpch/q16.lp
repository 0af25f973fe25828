% TPC-H 16: how many suppliers without complaints offer each kind of part.
#input partsupp(ps_partkey:int, ps_suppkey:int) from partsupp.
#input part(p_partkey:int, p_brand, p_type, p_size:int) from part.
#input supplier(s_suppkey:int, s_comment) from supplier.
#output result(brand, type, size:int, suppliers:int) to result.

size(49;14;23;45;19;3;36;9).
blamed(S) :- supplier(S,Text), @like(Text,"%Customer%Complaints%").
offer(B,T,Z,S) :- part(K,B,T,Z), B != "Brand#45", not @starts_with(T,"MEDIUM POLISHED"), size(Z), partsupp(K,S), not blamed(S).
result(B,T,Z,N) :- offer(B,T,Z,_), N = #count { S : offer(B,T,Z,S) }.

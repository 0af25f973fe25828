% TPC-H 10: what each customer returned from one quarter's orders.
#input customer(c_custkey:int, c_name, c_address, c_nationkey:int, c_phone, c_acctbal:decimal(2), c_comment) from customer.
#input orders(o_orderkey:int, o_custkey:int, o_orderdate:date) from orders.
#input lineitem(l_orderkey:int, l_linenumber:int, l_extendedprice:decimal(2), l_discount:decimal(2), l_returnflag) from lineitem.
#input nation(n_nationkey:int, n_name) from nation.
#output result(custkey:int, name, revenue:decimal(4), balance:decimal(2), nation, address, phone, comment) to result.

returned(C,O,L,P*(1-D)) :- orders(O,C,Day), "1993-10-01" <= Day < "1994-01-01", lineitem(O,L,P,D,"R").
lost(C) = #sum { V,O,L : returned(C,O,L,V) } :- returned(C,_,_,_).
result(C,Name,lost(C),Balance,Nation,Address,Phone,Comment) :- customer(C,Name,Address,N,Phone,Balance,Comment), nation(N,Nation).

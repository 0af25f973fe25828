% TPC-H 4: one quarter's orders with a late line, by priority.
#input orders(o_orderkey:int, o_orderdate:date, o_orderpriority) from orders.
#input lineitem(l_orderkey:int, l_linenumber:int, l_commitdate:date, l_receiptdate:date) from lineitem.
#output result(priority, orders:int) to result.

late(Prio,O) :- orders(O,Day,Prio), "1993-07-01" <= Day < "1993-10-01", lineitem(O,_,Due,Got), Due < Got.
result(Prio,N) :- late(Prio,_), N = #count { O : late(Prio,O) }.

% TPC-H 12: late lines of 1994 by mail and ship, for urgent and other orders.
#input orders(o_orderkey:int, o_orderpriority) from orders.
#input lineitem(l_orderkey:int, l_linenumber:int, l_shipdate:date, l_commitdate:date, l_receiptdate:date, l_shipmode) from lineitem.
#output result(mode, high:int, low:int) to result.

mode("MAIL";"SHIP").
urgent("1-URGENT";"2-HIGH").
late(M,O,L,Prio) :- lineitem(O,L,Ship,Due,Got,M), mode(M), Ship < Due < Got, @year(Got) = 1994, orders(O,Prio).
result(M,High,Low) :- late(M,_,_,_), High = #count { O,L : late(M,O,L,Prio), urgent(Prio) },
                      Low = #count { O,L : late(M,O,L,Prio), not urgent(Prio) }.

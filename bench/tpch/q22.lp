% TPC-H 22: customers with a balance above the average and no order, by country code.
#input customer(c_custkey:int, c_phone, c_acctbal:decimal(2)) from customer.
#input orders(o_orderkey:int, o_custkey:int) from orders.
#output result(code, customers:int, balance:decimal(2)) to result.

code("13";"31";"23";"29";"30";"18";"17").
account(Code,C,B) :- customer(C,Phone,B), Code = @substring(Phone,1,2), code(Code).
credit = #sum { B,C : account(_,C,B), B > 0 }.
creditors = #count { C : account(_,C,B), B > 0 }.
idle(Code,C,B) :- account(Code,C,B), B*creditors > credit, not orders(_,C).
result(Code,N,Sum) :- idle(Code,_,_), N = #count { C : idle(Code,C,_) }, Sum = #sum { B,C : idle(Code,C,B) }.

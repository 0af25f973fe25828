% How many of each of n parts the orders need, through a bill of materials of 8 levels with shared subassemblies.
#input uses(parent:int, child:int, quantity:int) from uses.
#input ordered(part:int, quantity:int) from ordered.
#output result(part:int, needed:int) to result.

% The recursive sum; the data has no cycle.
part(P) :- ordered(P,_).
part(C) :- part(P), uses(P,C,_).
need(C) = #sum { Q,order : ordered(C,Q) ; Q*need(P),P : uses(P,C,Q) } :- part(C).
result(C,need(C)).

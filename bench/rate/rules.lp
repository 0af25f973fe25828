% n payments converted at the rate in force on their day: 30 currencies, ten years, a new rate on most days.
#input payment(id:int, currency, day:date, amount:decimal(2)) from payment.
#input rate(currency, since:date, rate:decimal(2)) from rate.
#output result(id:int, converted:decimal(4)) to result.

latest(C,D) = #max { S : rate(C,S,_), S <= D } :- payment(_,C,D,_).
result(P,A*R) :- payment(P,C,D,A), rate(C,latest(C,D),R).

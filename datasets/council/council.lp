% A year of council tax for a made-up town: invoices, instalments, arrears and a mailing list.
% A record that cannot be billed goes to the table `manual`, and the rest of the night goes on.
#const band_d = 2280.21.
#const start = "2026-04-01".
#const end = "2027-03-31".
#const today = "2026-12-24".

% A dwelling that is listed twice is one dwelling, but two equal payments are two payments.
#input distinct dwelling(id) with district required, band required, liable_from:date,
    liable_to:date, empty_since:date from dwellings else faulty.
#input adapted(id) if adapted from dwellings.
#input resident(id) with home = dwelling required, born:date from residents.
#input student(id) if student from residents.
#input share(dwelling, person) = share:int required from owners.
#input address(person) with name, flat, street, village, postcode from addresses.
#input debt(person, due:date) = amount:decimal(2) required from arrears.
#input payment(#row) with payer = person required, amount:decimal(2) required from payments.

#output invoice(number:int, dwelling, person, amount:decimal(2)) to invoices.
#output instalment(person, due:date) = amount:decimal(2) to instalments.
#output open_item(person, due:date) with unpaid:decimal(2), interest:decimal(2) to open_items.
#output debtor(rank:int, person, owed:decimal(2)) to debtors order by rank limit 10.
#output taxpayer(person) with name, flat, street, village, postcode to mailing.
#output area(district) with count:int, average:decimal(2), median:decimal(3) to summary.
#output check(record, reason) to manual.

% ---- Records for a clerk ----
check(D,"two bands") :- faulty(D,"band",conflicting).
check(D,"no valid band") :- dwelling(D), not ninths(band(D)) = _, not faulty(D,"band",conflicting).
check(D,@concat(Column," is ",Reason)) :- faulty(D,Column,Reason), Column != "band".
check(D,"liability ends before it starts") :- liable_to(D) < liable_from(D).
check(D,"no owner") :- dwelling(D), not share(D,_) = _.
check(home(R),"resident without date of birth") :- resident(R), not born(R) = _.
check(payer(R),"payment from unknown person") :- payment(R), not address(payer(R)).
good(D) :- dwelling(D), not check(D,_).

% ---- The tax on a dwelling ----
ninths("A")=6. ninths("B")=7. ninths("C")=8. ninths("D")=9.
ninths("E")=11. ninths("F")=13. ninths("G")=15. ninths("H")=18.
reduced("A")=5. reduced("B")=6. reduced("C")=7. reduced("D")=8.
reduced("E")=9. reduced("F")=11. reduced("G")=13. reduced("H")=15.

#default weight(D) = ninths(band(D)).
#default weight(D) = reduced(band(D)) :- adapted(D). [1]

adults(D) = #count { R : home(R) = D, @years_between(born(R),start) >= 18, not student(R) }
    :- home(_) = D.
empty_years(D) = @years_between(empty_since(D),start).

#default factor(D) = 1    :- dwelling(D).
#default factor(D) = 2    :- empty_years(D) >= 1.                    [1]
#default factor(D) = 3    :- empty_years(D) >= 5.                    [2]
#default factor(D) = 4    :- empty_years(D) >= 10.                   [3]
#default factor(D) = 0.75 :- adults(D) = 1.                          [4]
#default factor(D) = 0.5  :- adults(D) = 0.                          [4]
#default factor(D) = 0    :- home(_) = D, student(R) : home(R) = D.  [5]

#default liable_from(D) = start :- dwelling(D).
#default liable_to(D) = end :- dwelling(D).
days(D) = @days_between(liable_from(D),liable_to(D)) + 1.
tax(D) = @div(band_d * weight(D) * factor(D) * days(D), 9 * 365, 2) :- good(D).

% ---- Invoices. Rounding the running total makes the owners' parts add up to the penny. ----
shares(D) = #sum { share(D,P),P } :- good(D).
before(D,P) = #sum { share(D,Q),Q : Q < P } :- share(D,P) = _.
part(D,P) = @div(tax(D) * (before(D,P) + share(D,P)), shares(D), 2)
          - @div(tax(D) * before(D,P), shares(D), 2).
billed(D,P) :- part(D,P) > 0.
taxpayer(P) :- billed(_,P).
invoice(260001 + #count { E,Q : billed(E,Q), (E,Q) < (D,P) }, D, P, part(D,P)) :- billed(D,P).

year_total(P) = #sum { part(D,P),D } :- taxpayer(P).
instalment(P,@add_months(start,1..9)) = @div(year_total(P),10,2).
instalment(P,start) = year_total(P) - 9 * @div(year_total(P),10,2).

% ---- Arrears. Payments go to the oldest item first, and the rest bears 8 % simple interest. ----
item(P,T) = debt(P,T).
item(P,T) = instalment(P,T) :- T <= today.
paid(P) = #sum { amount(R),R : payer(R) = P } :- item(P,_) = _.
behind(P,T) = #sum { item(P,U),U : U <= T } - paid(P) :- item(P,T) = _.
open_item(P,T) :- behind(P,T) > 0.
unpaid(P,T) = @min(item(P,T), behind(P,T)) :- open_item(P,T).
interest(P,T) = @div(unpaid(P,T) * 0.08 * @days_between(T,today), 365, 2).
owed(P) = #sum { unpaid(P,T) + interest(P,T),T : open_item(P,T) } :- open_item(P,_).
debtor(1 + #count { Q : (-owed(Q),Q) < (-X,P) }, P, X) :- owed(P) = X.

% ---- Figures for each district ----
area(district(D)) :- good(D).
count(K) = #count { D : good(D), district(D) = K } :- area(K).
average(K) = @div(#sum { tax(D),D : good(D), district(D) = K }, count(K), 2).
median(K) = #median { tax(D),D : good(D), district(D) = K } :- area(K).

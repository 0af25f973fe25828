% The same job as rules.lp, with the registry read as records.
#input person(id) with birth_year:int, death_year:int, low_income:bool, long_lived:bool from registry.
#input died(id, year:int) from accidents.
#output bill(id) to bill.
#output uncertain(id) to uncertain.

#domain person(P).
current_year = 2026.

bill(P) :- age(P) >= 18, age(P) <= 65, not uncertain(P), not -bill(P).
-bill(P) :- low_income(P) = true.

has_birth_year(P) :- birth_year(P) = X.
-has_birth_year(P) :- not has_birth_year(P).
has_death_year(P) :- death_year(P) = X.
-has_death_year(P) :- not has_death_year(P).
-alive(P) :- has_death_year(P).
alive(P) :- has_birth_year(P), -has_death_year(P).
age(P) = X :- alive(P), X = current_year - birth_year(P).

uncertain(P) :- alive(P), age(P) >= max_span(P).
uncertain(P) :- not alive(P), not -alive(P).
max_span(P) = 92 :- not max_span(P) != 92.
max_span(P) = 100 :- long_lived(P) = true.

% The registry wins over the accident database.
death_year(P) = Y :- died(P,Y), not death_year(P) != Y.

% Everyone has a number of dependents: from an audit, else from a return, else assumed by a cr-rule.
% Try -n 0, and --enum-mode=cautious.
#input person(id) from people.
#input return_deps(id, returned:int optional) from people.
#input assessed_deps(id, assessed:int optional) from people.

#domain person(P).
possible(0..2).
dependents(P) = D :- return_deps(P,D), not dependents(P) != D.
dependents(P) = D :- assessed_deps(P,D).
has_dep_info(P) :- dependents(P) = D.
:- not has_dep_info(P).
dependents(P) = D :+ possible(D).

#show dependents/1.

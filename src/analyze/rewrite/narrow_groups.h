/* Keeps a recursive threshold from asking for every pair. In
 *
 *   controls(X,Y) :- company(X), company(Y), #sum { S,Z : controls(X,Z), owns(Z,Y,S) } > 50.
 *
 * a group without elements cannot pass, so the groups may as well come from the elements:
 *
 *   #groups(X,Y) :- company(X), company(Y), controls(X,Z), owns(Z,Y,S).
 *
 * Where the bound is not a constant, one more rule gives the groups whose bound lets zero pass. */
#pragma once

#include "analyze/compiler.h"

/* Comes after all other rules have been made and checked. */
void narrow_groups(Compiler *compiler);

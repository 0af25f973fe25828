/* Chooses the arguments that are the keys of a hierarchy.
 *
 * A choice is valid if every key that a rule derives or reads can be found without any value of the
 * stratum. Besides, a rule's head takes its key from literals outside the stratum, or copies it
 * from one positive literal inside, so that there are finitely many. */
#pragma once

#include "analyze/strata/builder.h"

typedef struct {
    const Program *program;
    const Stratum *stratum;
    const unsigned *starts; /* by symbol: where its flags begin */
    unsigned count;
    bool *is_key;
} KeyColumns;

enum { MOST_KEY_CHOICES = 3 };

/* Valid choices in which some rule reads another key than it derives, the most promising first. */
typedef struct {
    unsigned *starts; /* which they share */
    unsigned count;
    KeyColumns items[MOST_KEY_CHOICES + 1];
} KeyChoices;

KeyChoices key_choices_find(const Program *program, const Stratum *stratum);
void key_choices_clear(KeyChoices *choices);

/* How many literals read the very node that their rule derives, which is a cycle in any data. */
unsigned key_columns_count_loops(const KeyColumns *keys);

/* Drops the columns that every rule passes on unchanged, as the account in a recursion over
 * accounts and days. Gives false, and changes nothing, if that leads to no other valid choice. */
bool key_columns_coarsen(KeyColumns *keys);

/* Copies those of a row's terms that are the symbol's key, and gives their number. */
unsigned key_terms(const KeyColumns *keys, SymbolId symbol, const Term *row, Term *key);

/* Whether the key among a row's terms has only marked variables. */
bool key_is_marked(const KeyColumns *keys, SymbolId symbol, const Term *row, const bool *marks);
void key_mark_variables(const KeyColumns *keys, SymbolId symbol, const Term *row, bool *marks);

/* Whether the literal holds only for a node of the stratum. */
static inline bool member_needs_node(const Member *member, unsigned literal) {
    return member->recursive[literal] && literal_needs_row(&member->rule->literals[literal]);
}

/* Such a literal whose key has all variables of the head's; the number of literals if none has. */
unsigned key_columns_anchor(const KeyColumns *keys, const Member *member);

/* Marks what the literals that are not `excluded` bind, given the variables that are marked. */
void rule_bind_without(const Rule *rule, const bool *excluded, bool *is_bound);

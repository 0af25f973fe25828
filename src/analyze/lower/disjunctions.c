/* Disjunctive heads: an atom for the body, a rule for each disjunct, and a constraint that some
 * disjunct holds. */
#include "analyze/lower/clauses.h"
#include "analyze/lower/statement.h"
#include "analyze/lower/variables.h"

typedef struct {
    Tree literal;
    Trees condition;
} HeadDisjunct;

typedef LIST(HeadDisjunct) Disjuncts;

/* Adds an equation for each largest operation that reads no function. */
static void compute_operations(Compiler *compiler, Tree node, Trees *body) {
    if (node->kind == NODE_OPERATION && !node_contains(node, NODE_READ)) {
        compute_in_body(compiler, trees_of(compiler->workspace, node), body);
        return;
    }
    for (unsigned i = 0; i < node->count; i++) {
        compute_operations(compiler, node->children[i], body);
    }
}

/* `p(1..2) : c` is one disjunct that says both p(1) and p(2), and `p(1/0) : c` one that says
 * nothing and so holds. A new atom stands for all that the disjunct says. */
static Tree conjoin(Compiler *compiler, Tree conditional, Tree body, Location location) {
    Workspace *workspace = compiler->workspace;
    Tree front = conditional->children[0];
    Trees variables = variables_in(compiler, NODE(workspace, *front, body, front), NULL);
    Tree all = atom_auxiliary(compiler, "all", variables, location);
    Trees converse =
        trees_join(workspace, trees_of(workspace, body), node_children(conditional->children[1]));
    for (unsigned i = 0; i < front->count; i++) {
        Trees ranges = {0};
        Tree literal = hoist_local_intervals(compiler, front->children[i], &ranges);
        lower_rule(compiler, literal, trees_join(workspace, trees_of(workspace, all), ranges),
                   location);
        compute_operations(compiler, literal, &ranges);
        if (ranges.count > 0) {
            literal = NODE(workspace, *conditional, NODE(workspace, *front, literal),
                           node_list(workspace, ranges, location));
        }
        LIST_PUSH(workspace, &converse, literal);
    }
    derive(compiler, RULE_STRICT, all, converse, location);
    return all;
}

/* The evaluator joins the conditions of equal atoms, which under recursion is right only within one
 * disjunct. */
static bool shares_symbol(Tree head, unsigned place, Tree atom) {
    for (unsigned i = 0; i < head->count && atom->kind == NODE_ATOM; i++) {
        Tree other = head->children[i];
        other = other->kind == NODE_CONDITIONAL ? other->children[0]->children[0] : other;
        if (i != place && other->kind == NODE_ATOM && other->number == atom->number) {
            return true;
        }
    }
    return false;
}

static HeadDisjunct disjunct_at(Compiler *compiler, Tree head, unsigned place, Tree body,
                                Location location) {
    Tree part = head->children[place];
    if (part->kind != NODE_CONDITIONAL) {
        return (HeadDisjunct){.literal = part};
    }
    Tree front = part->children[0];
    bool is_plain = front->count == 1 && !node_contains(front, NODE_INTERVAL) &&
                    !node_contains(front, NODE_OPERATION) &&
                    !shares_symbol(head, place, front->children[0]);
    return (HeadDisjunct){is_plain ? front->children[0] : conjoin(compiler, part, body, location),
                          node_children(part->children[1])};
}

static Tree denial(Compiler *compiler, HeadDisjunct disjunct) {
    Workspace *workspace = compiler->workspace;
    if (disjunct.condition.count == 0) {
        return literal_opposite(compiler, disjunct.literal);
    }
    return none_holds(
        compiler, trees_join(workspace, disjunct.condition, trees_of(workspace, disjunct.literal)),
        disjunct.literal->location);
}

/* Computes the arguments of plain disjuncts in the body, and moves those that are no atoms there.
 */
static Tree simplify(Compiler *compiler, Tree head, Trees *body) {
    Workspace *workspace = compiler->workspace;
    Trees kept = {0};
    for (unsigned i = 0; i < head->count; i++) {
        Tree literal = head->children[i];
        if (literal->kind == NODE_CONDITIONAL) {
            LIST_PUSH(workspace, &kept, literal);
        } else if (is_derivable(literal)) {
            Trees row = compute_in_body(compiler, node_children(literal), body);
            LIST_PUSH(workspace, &kept, node_new(workspace, *literal, row.items, row.count));
        } else {
            *body = trees_join(workspace, *body,
                               trees_of(workspace, literal_opposite(compiler, literal)));
        }
    }
    return node_new(workspace, *head, kept.items, kept.count);
}

void lower_disjunction(Compiler *compiler, Tree head, Trees body, Location location) {
    Workspace *workspace = compiler->workspace;
    head = simplify(compiler, head, &body);
    if (head->count == 0 || (head->count == 1 && is_derivable(head->children[0]))) {
        lower_rule(compiler,
                   head->count == 0 ? node_boolean(workspace, false, location) : head->children[0],
                   body, location);
        return;
    }
    Tree applies = factor_body(compiler, head, body, location);
    Trees unsatisfied = trees_of(workspace, applies);
    Trees not_otherwise = trees_of(workspace, applies);
    Disjuncts atoms = {0};
    for (unsigned i = 0; i < head->count; i++) {
        HeadDisjunct disjunct = disjunct_at(compiler, head, i, applies, location);
        if (is_derivable(disjunct.literal)) {
            LIST_PUSH(workspace, &atoms, disjunct);
            LIST_PUSH(workspace, &unsatisfied, denial(compiler, disjunct));
        } else {
            LIST_PUSH(workspace, &not_otherwise, denial(compiler, disjunct));
        }
    }
    if (not_otherwise.count > 1) {
        applies = unsatisfied.items[0] = factor_body(compiler, applies, not_otherwise, location);
    }
    Tree instance = node_tuple(workspace, node_children(applies), location);
    for (unsigned i = 0; i < atoms.count; i++) {
        Trees support =
            trees_join(workspace, trees_of(workspace, applies), atoms.items[i].condition);
        lower_clause(compiler, (Clause){RULE_DISJUNCT, atoms.items[i].literal, support, instance,
                                        .location = location});
    }
    derive(compiler, RULE_CONSTRAINT, NULL, unsatisfied, location);
}

/* A query is a fresh rule: over the current answer set, or, for consequences, over all of them. */
#include "eval/query/query.h"
#include "api/table.h"
#include "base/rows/sort.h"
#include "run/answer.h"
#include "run/question.h"

static Status search_consequences(StratalRun *run, const GroundProgram *residue,
                                  const AtomBlock *block, Rows *rows) {
    AtomRange range = {block->first_atom, (uint32_t)block->rows.count};
    SearchOptions options = run->settings.search;
    options.project = true;
    options.projection = &range;
    options.projection_count = 1;
    Search *search = NULL;
    TRY(search_new(run->context, residue, options, &search));
    bool found = false;
    Status status = search_next(search, &found);
    if (status == STATUS_OK && found) {
        status = answer_append_true_rows(search, block, rows);
    }
    search_free(search);
    return status;
}

static Status collect(StratalRun *run, Evaluator *evaluator, SymbolId result, Rows *rows) {
    TRY(evaluator_certain_rows(evaluator, result, rows));
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(evaluator, &count);
    for (size_t index = 0; index < count; index++) {
        if (blocks[index].symbol == result) {
            TRY(search_consequences(run, evaluator_residue(evaluator), &blocks[index], rows));
        }
    }
    return rows_sort(run->context, rows);
}

/* A run's first query may well be its only one, and an index costs more than a scan. */
Status query_answer(StratalRun *run, const Inquiry *inquiry, Rows *rows) {
    *rows = (Rows){.memory = run->context->memory,
                   .width = inquiry->program.symbols.items[inquiry->result].arity};
    World *world = NULL;
    TRY(question_world(run, &world));
    Evaluator *evaluator = NULL;
    Status status = inquiry_evaluate(inquiry, world, run->questions->query_count++ > 0, &evaluator);
    if (status == STATUS_OK) {
        status = collect(run, evaluator, inquiry->result, rows);
    }
    inquiry_release(inquiry, evaluator);
    return status;
}

typedef struct {
    const char *body;
    StratalTable *table;
} Asked;

static Status answer(StratalRun *run, void *data) {
    const Asked *asked = data;
    Inquiry inquiry;
    Status status =
        inquiry_compile(run->context, run->program, INQUIRY_BODY, asked->body, &inquiry);
    if (status == STATUS_OK) {
        asked->table->names = g_strdupv((char **)inquiry.names);
        status = query_answer(run, &inquiry, &asked->table->rows);
    }
    inquiry_free(&inquiry);
    return status;
}

StratalStatus stratal_run_query(StratalRun *run, const char *body, StratalTable **table) {
    *table = NULL;
    StratalStatus status = question_require_answer(run);
    if (status != STRATAL_OK) {
        return status;
    }
    Asked asked = {body, result_table_new(run, NULL)};
    status = question_ask(run, answer, &asked);
    if (status == STRATAL_OK) {
        *table = asked.table;
    } else {
        stratal_table_free(asked.table);
    }
    return status;
}

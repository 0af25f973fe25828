/* A query is a fresh rule: over the current answer set, or, for consequences, over all of them. */
#include "eval/query/query.h"
#include "base/rows/sort.h"
#include "run/answer/result_table.h"
#include "run/answer/rows.h"
#include "run/question/question.h"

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
Status query_answer(StratalRun *run, const CompiledQuery *query, Rows *rows) {
    *rows = (Rows){.memory = run->context->memory,
                   .width = query->program.symbols.items[query->result].arity};
    AnswerSetView *view = NULL;
    TRY(question_view(run, &view));
    Evaluator *evaluator = NULL;
    Status status = query_evaluate(query, view, run->questions->query_count++ > 0, &evaluator);
    if (status == STATUS_OK) {
        status = collect(run, evaluator, query->result, rows);
    }
    query_release(query, evaluator);
    return status;
}

typedef struct {
    const char *body;
    StratalTable *table;
} Asked;

static Status answer(StratalRun *run, void *data) {
    const Asked *asked = data;
    CompiledQuery query;
    Status status = query_compile(run->context, run->program, QUERY_BODY, asked->body, &query);
    if (status == STATUS_OK) {
        asked->table->names = g_strdupv((char **)query.names);
        status = query_answer(run, &query, &asked->table->rows);
    }
    query_free(&query);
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

#include "run/question/query.h"

#include <assert.h>

#include "base/rows/sort.h"
#include "eval/query/query.h"
#include "run/answer/rows.h"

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
    ResultTable *table;
} QueryRequest;

static Status answer(StratalRun *run, void *data) {
    const QueryRequest *request = data;
    CompiledQuery query;
    Status status = query_compile(run->context, run->program, QUERY_BODY, request->body, &query);
    if (status == STATUS_OK) {
        request->table->names = g_strdupv((char **)query.names);
        status = query_answer(run, &query, &request->table->rows);
    }
    query_free(&query);
    return status;
}

Status query_ask(StratalRun *run, const char *body, ResultTable *table) {
    assert(run_has_answer(run));
    return question_ask(run, answer, &(QueryRequest){body, table});
}

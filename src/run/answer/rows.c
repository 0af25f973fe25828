#include "run/answer/rows.h"

#include <assert.h>

#include "base/rows/sort.h"
#include "run/answer/reported.h"
#include "run/question/question.h"

Status answer_list_atoms(const StratalRun *run, const bool *flags, AtomRanges *ranges) {
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (size_t index = 0; index < count; index++) {
        AtomRange range = {blocks[index].first_atom, (uint32_t)blocks[index].rows.count};
        TRY(flags[blocks[index].symbol] ? VECTOR_PUSH(run->context->memory, ranges, range)
                                        : STATUS_OK);
    }
    return STATUS_OK;
}

Status answer_append_true_rows(const Search *search, const AtomBlock *block, Rows *rows) {
    assert(rows->width == block->rows.width);
    Atom end = block->first_atom + (Atom)block->rows.count;
    for (Atom atom = search_next_true(search, block->first_atom, end); atom < end;
         atom = search_next_true(search, atom + 1, end)) {
        Value row[MAX_WIDTH];
        rows_get(&block->rows, atom - block->first_atom, row);
        TRY(rows_append_row(rows, row));
    }
    return STATUS_OK;
}

static Rows empty_rows(const StratalRun *run, SymbolId symbol) {
    return (Rows){.memory = run->context->memory, .width = symbol_width(run_symbol(run, symbol))};
}

Status answer_append_chosen_rows(StratalRun *run, SymbolId symbol, Rows *rows) {
    assert(run->search);
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (size_t index = 0; index < count; index++) {
        if (blocks[index].symbol == symbol) {
            TRY(answer_append_true_rows(run->search, &blocks[index], rows));
        }
    }
    return STATUS_OK;
}

static Status complete(StratalRun *run, void *symbol) {
    TRY(reported_catch_up(run));
    return evaluator_complete(run->evaluator, *(const SymbolId *)symbol);
}

Status answer_complete(StratalRun *run, SymbolId symbol) {
    bool is_complete = !run->has_stale_reports && evaluator_is_complete(run->evaluator, symbol);
    return is_complete ? STATUS_OK : question_ask(run, complete, &symbol);
}

Status answer_unsorted_rows(StratalRun *run, SymbolId symbol, Rows *rows) {
    *rows = empty_rows(run, symbol);
    TRY(answer_complete(run, symbol));
    TRY(evaluator_certain_rows(run->evaluator, symbol, rows));
    return answer_append_chosen_rows(run, symbol, rows);
}

Status answer_rows(StratalRun *run, SymbolId symbol, Rows *rows) {
    TRY(answer_unsorted_rows(run, symbol, rows));
    return rows_sort(run->context, rows);
}

static Status append_with_atoms(const Rows *from, Atom first_atom, Rows *rows) {
    for (size_t index = 0; index < from->count; index++) {
        Value row[MAX_WIDTH + 1];
        rows_get(from, index, row);
        row[from->width] =
            value_from_small(first_atom == GROUND_NONE ? GROUND_NONE : first_atom + (Atom)index);
        TRY(rows_append_row(rows, row));
    }
    return STATUS_OK;
}

Status answer_possible_rows(StratalRun *run, SymbolId symbol, Rows *rows) {
    Rows certain = empty_rows(run, symbol);
    *rows = (Rows){.memory = certain.memory, .width = certain.width + 1};
    TRY(answer_complete(run, symbol));
    Status status = evaluator_certain_rows(run->evaluator, symbol, &certain);
    if (status == STATUS_OK) {
        status = append_with_atoms(&certain, GROUND_NONE, rows);
    }
    rows_free(&certain);
    TRY(status);
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (size_t index = 0; index < count; index++) {
        if (blocks[index].symbol == symbol) {
            TRY(append_with_atoms(&blocks[index].rows, blocks[index].first_atom, rows));
        }
    }
    return rows_sort(run->context, rows);
}

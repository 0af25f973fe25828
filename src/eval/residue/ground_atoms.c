/* Gives each undecided row its atom. */
#include "base/rows/sort.h"
#include "eval/residue/grounding.h"

static Status record_atoms(Table *possible, const AtomBlock *block) {
    Value *columns[MAX_WIDTH + 1];
    Value conditions[BATCH_ROWS];
    for (size_t first = 0; first < block->rows.count; first += BATCH_ROWS) {
        Batch batch = rows_batch(&block->rows, first, columns);
        for (size_t row = 0; row < batch.count; row++) {
            conditions[row] =
                condition_of(GROUND_ATOM, block->first_atom + (Atom)(first + row), SIGN_POSITIVE);
        }
        columns[batch.width++] = conditions;
        TRY(table_offer(possible, 0, &batch));
    }
    return table_commit(possible);
}

/* The first row of each application gives its key. */
static Status record_applications(GroundProgram *ground, Table *open, const AtomBlock *block,
                                  ApplicationId next) {
    Value *columns[MAX_WIDTH + 1];
    Value markers[BATCH_ROWS] = {0};
    uint32_t selection[BATCH_ROWS];
    for (size_t first = 0; first < block->rows.count; first += BATCH_ROWS) {
        Batch batch = rows_batch(&block->rows, first, columns);
        columns[batch.width - 1] = markers;
        size_t kept = 0;
        for (; next < ground->applications.count; next++) {
            size_t row = ground->applications.items[next].first_atom - block->first_atom - first;
            if (row >= batch.count) {
                break;
            }
            ExpressionId read;
            TRY(ground_add_read(ground, next, &read));
            markers[row] = value_from_marker(read);
            selection[kept++] = (uint32_t)row;
        }
        TRY(batch_select(&batch, selection, kept, 0, offer_batch, open));
    }
    return table_commit(open);
}

/* Carried rows have their atoms already. */
static void drop_carried(const Table *carried, Rows *rows) {
    size_t kept = 0;
    for (size_t row = 0; row < rows->count; row++) {
        Value values[MAX_WIDTH];
        rows_get(rows, row, values);
        for (unsigned column = 0; column < rows->width; column++) {
            rows->columns[column][kept] = values[column];
        }
        kept += table_find_one(carried, values, rows->width) == VALUE_UNDEFINED;
    }
    rows->count = kept;
}

static Status number_rows(Evaluator *evaluator, SymbolId symbol, Rows *rows) {
    TRY(table_append_to(evaluator->context, filled_table(evaluator, symbol, TABLE_TRIAL),
                        filled_table(evaluator, symbol, TABLE_CERTAIN), rows));
    state_clear(evaluator, symbol, TABLE_TRIAL);
    const Table *carried = filled_table(evaluator, symbol, TABLE_CARRIED);
    if (carried) {
        drop_carried(carried, rows);
    }
    if (rows->count == 0) {
        return STATUS_OK;
    }
    TRY(rows_sort(evaluator->context, rows));
    Residue *residue = &evaluator->residue;
    bool is_function = symbol_of(evaluator, symbol)->is_function;
    ApplicationId first_application = (ApplicationId)residue->ground.applications.count;
    TRY(residue_add_block(residue, symbol, is_function, rows));
    const AtomBlock *block = &residue->blocks.items[residue->blocks.count - 1];
    Table *table;
    TRY(state_table(evaluator, symbol, TABLE_POSSIBLE, &table));
    TRY(record_atoms(table, block));
    if (is_function) {
        TRY(state_table(evaluator, symbol, TABLE_OPEN, &table));
        TRY(record_applications(&residue->ground, table, block, first_application));
    }
    return STATUS_OK;
}

Status ground_number_rows(Evaluator *evaluator, const Stratum *stratum) {
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        SymbolId symbol = stratum_symbol(stratum, i);
        if (filled_table(evaluator, symbol, TABLE_TRIAL)) {
            Rows rows = {.memory = evaluator->context->memory,
                         .width = symbol_width(symbol_of(evaluator, symbol))};
            Status status = number_rows(evaluator, symbol, &rows);
            rows_free(&rows);
            TRY(status);
        }
    }
    return STATUS_OK;
}

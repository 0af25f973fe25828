#include "io/csv/sums.h"

#include "base/cell/number_text.h"

/* A sum that has passed its goal may come back, by a credit among the next rows. */
enum { ROWS_BEFORE_GIVING_UP = 16, MOST_TALLIES = 64, NEIGHBOURS = 200 };

Revisit revisit_start(const Layout *layout, const RecordPosition *starts) {
    return (Revisit){layout, starts, records_chunk(layout), UINT32_MAX};
}

Status revisit_load(Revisit *revisit, uint32_t step) {
    if (revisit->step == step) {
        return STATUS_OK;
    }
    RecordPosition position = revisit->starts[step];
    revisit->step = step;
    TRY(context_poll(revisit->layout->context));
    return chunk_load(&revisit->chunk, &position,
                      revisit->layout->first_row.offset + ((uint64_t)step + 1) * CHUNK_SIZE);
}

/* One column under one decimal mark, added up from the bottom. */
typedef struct {
    Number goal;
    Number sum;
    unsigned column;
    Convention mark;
    size_t terms; /* that are not zero */
} Tally;

typedef struct {
    const Revisit *home;
    uint32_t record;
    unsigned gap;
    Tally tallies[MOST_TALLIES];
    unsigned count;
    size_t rows; /* added so far */
    bool is_sum;
} Addition;

static bool is_row(const Revisit *revisit, uint32_t record) {
    return record_is_whole_row(revisit->layout->details, &revisit->chunk, record);
}

static bool has_gap(const Addition *addition, const Chunk *chunk, uint32_t record) {
    return addition->gap != NO_GAP && record_cell(chunk, record, addition->gap).length == 0;
}

/* The first column mostly has the key, so it is an amount only if the program says so. */
static bool may_be_amount(const Layout *layout, unsigned position) {
    bool is_numeric = false;
    for (unsigned column = 0; column < layout->schema->width; column++) {
        is_numeric |= layout->positions[column] == position &&
                      column_type_is_numeric(layout->schema->columns[column].type);
    }
    return position > 0 || is_numeric;
}

static bool has_digit(Text text) {
    while (text.length > 0 && !g_ascii_isdigit(text.bytes[0])) {
        text = text_from(text, 1);
    }
    return text.length > 0;
}

static void start_tallies(Addition *addition) {
    const Chunk *chunk = &addition->home->chunk;
    for (unsigned column = 0; column < chunk_cell_count(chunk, addition->record); column++) {
        Text text = record_cell(chunk, addition->record, column);
        for (Convention mark = CONVENTION_POINT; mark <= CONVENTION_COMMA && has_digit(text);
             mark++) {
            Text unit;
            Tally tally = {.column = column, .mark = mark};
            if (addition->count < MOST_TALLIES &&
                !number_read_unit(text, mark, &tally.goal, &unit) && tally.goal.mantissa != 0 &&
                may_be_amount(addition->home->layout, column)) {
                addition->tallies[addition->count++] = tally;
            }
        }
    }
}

/* In a column of small numbers, many are sums by chance; but those are common there. So is the
 * third of some numbered rows. */
static bool is_by_chance(const Addition *addition, const Tally *tally) {
    const Chunk *chunk = &addition->home->chunk;
    const Text goal = record_cell(chunk, addition->record, tally->column);
    if (text_equals(goal, LITERAL("3")) && tally->terms == 2 &&
        record_cell(chunk, addition->record, 0).length > 0 &&
        (tally->column == 0 || addition->gap != NO_GAP)) {
        return true;
    }
    uint32_t end =
        MIN(chunk->scan.record_count, MAX(addition->record + NEIGHBOURS / 2, NEIGHBOURS));
    unsigned equals = 0;
    for (uint32_t record = end - MIN(end, NEIGHBOURS); record < end; record++) {
        equals += record != addition->record && is_row(addition->home, record) &&
                  !has_gap(addition, chunk, record) &&
                  text_equals(record_cell(chunk, record, tally->column), goal);
    }
    return equals >= 2;
}

static bool is_far_beyond(Number sum, Number goal) {
    Number twice;
    sum.mantissa = wide_magnitude(sum.mantissa);
    goal.mantissa = wide_magnitude(goal.mantissa);
    return !number_add(goal, goal, &twice) || number_compare(sum, twice) > 0;
}

/* Gives false once the tally can be dropped. */
static bool add_cell(Addition *addition, Tally *tally, Text text) {
    Number term = {0};
    Text unit;
    if (text.length > 0 && (number_read_unit(text, tally->mark, &term, &unit) ||
                            !number_add(tally->sum, term, &tally->sum))) {
        return false;
    }
    tally->terms += term.mantissa != 0;
    if (tally->terms >= 2 && number_compare(tally->sum, tally->goal) == 0) {
        addition->is_sum |= !is_by_chance(addition, tally);
        return false;
    }
    return addition->rows < ROWS_BEFORE_GIVING_UP || !is_far_beyond(tally->sum, tally->goal);
}

static void add_row(Addition *addition, const Chunk *chunk, uint32_t record) {
    unsigned kept = 0;
    addition->rows++;
    for (unsigned i = 0; i < addition->count && !has_gap(addition, chunk, record); i++) {
        Tally *tally = &addition->tallies[i];
        if (add_cell(addition, tally, record_cell(chunk, record, tally->column))) {
            addition->tallies[kept++] = *tally;
        }
    }
    addition->count = addition->is_sum ? 0 : kept;
}

static void add_rows(Addition *addition, const Revisit *revisit, uint32_t end) {
    for (uint32_t record = end; addition->count > 0 && record-- > 0;) {
        if (is_row(revisit, record)) {
            add_row(addition, &revisit->chunk, record);
        }
    }
}

Status record_sums_above(const Revisit *home, uint32_t record, unsigned gap, Revisit *above,
                         bool *is_sum) {
    Addition addition = {home, record, gap};
    start_tallies(&addition);
    add_rows(&addition, home, record);
    for (uint32_t step = home->step; addition.count > 0 && step-- > 0;) {
        TRY(revisit_load(above, step));
        add_rows(&addition, above, above->chunk.scan.record_count);
    }
    *is_sum = addition.is_sum;
    return STATUS_OK;
}

#include "eval/stream/stream.h"

#include "analyze/rule_variables.h"
#include "eval/aggregate/equal_amounts.h"
#include "eval/demand/demand.h"
#include "eval/doubt.h"
#include "eval/query/reports.h"
#include "eval/stratum.h"
#include "eval/table/packed/ascent.h"

typedef enum { STREAM_WAITING, STREAM_TRIED, STREAM_READ } StreamState;

struct Stream {
    Evaluator *evaluator;
    SymbolId symbol;
    SoleReader reader;
    InputSource source;
    StreamState state;
    JoinStream rows;
    bool is_key[MAX_WIDTH]; /* the columns in which no two rows may agree */
    Ascent *ascent;
    atomic_bool gives_up;
    BatchSink take; /* of the plan that is running, like the next */
    void *data;
};

bool evaluator_may_stream(const Evaluator *evaluator, SymbolId symbol) {
    SoleReader reader;
    return !evaluator->context->is_off[MECHANISM_STREAM] &&
           table_offered_size(certain_table(evaluator, symbol)) == 0 &&
           sole_reader_find(evaluator, symbol, &reader);
}

void evaluator_stream(Evaluator *evaluator, SymbolId symbol, InputSource source) {
    assert(!evaluator->stream && evaluator_may_stream(evaluator, symbol));
    Stream *stream = evaluator->stream = g_new0(Stream, 1);
    stream->evaluator = evaluator;
    stream->symbol = symbol;
    stream->source = source;
    sole_reader_find(evaluator, symbol, &stream->reader);
}

void stream_free(Evaluator *evaluator) {
    if (evaluator->stream) {
        g_free(evaluator->stream->source.data);
        g_clear_pointer(&evaluator->stream, g_free);
    }
}

Status stream_store(Evaluator *evaluator) {
    Stream *stream = evaluator->stream;
    if (!stream || stream->state == STREAM_READ) {
        return STATUS_OK;
    }
    stream->state = STREAM_READ;
    table_clear(certain_table(evaluator, stream->symbol));
    TRY(stream->source.store(stream->source.data));
    doubt_tolerate_facts(evaluator, rows_in(evaluator, stream->symbol, TABLE_CERTAIN));
    return STATUS_OK;
}

static Status give_up(Stream *stream) {
    stream->gives_up = true;
    return STATUS_PROGRAM;
}

static Status take_fresh_rows(void *data, unsigned worker, const Batch *batch) {
    Stream *stream = data;
    RowSet fresh;
    bool fits = false;
    TRY(ascent_add(stream->ascent, worker, batch, &fresh, &fits));
    if (!fits || !runs_have_key(&stream->ascent->order, stream->is_key)) {
        return give_up(stream);
    }
    uint32_t rows[BATCH_ROWS];
    size_t count = row_set_size(&fresh);
    count = count < batch->count ? row_set_list(&fresh, rows) : count;
    return batch_select(batch, rows, count, worker, stream->take, stream->data);
}

static Status pour(void *data, BatchSink take, void *take_data) {
    Stream *stream = data;
    assert(stream->state == STREAM_TRIED);
    stream->take = take;
    stream->data = take_data;
    TRY(stream->source.pour(stream->source.data, take_fresh_rows, stream,
                            &stream->ascent->row_count));
    stream->state = STREAM_READ;
    doubt_tolerate_facts(stream->evaluator, stream->ascent->row_count);
    return STATUS_OK;
}

bool stream_awaits(const Evaluator *evaluator, const Member *member) {
    const Stream *stream = evaluator->stream;
    return stream && stream->state == STREAM_TRIED && stream->reader.member == member;
}

void stream_attach(Evaluator *evaluator, Pass *pass, Access *accesses) {
    Stream *stream = evaluator->stream;
    assert(stream_awaits(evaluator, pass->member) && pass->mode.join == MODE_CERTAIN);
    accesses[stream->reader.literal].stream = &stream->rows;
    pass->gives_up = &stream->gives_up;
}

/* Whether all else that the rule reads is there and certain, and is smaller: beside a larger table,
 * little memory would be saved, and the join should be free to start elsewhere. */
static bool is_ready(const Stream *stream, SymbolId head) {
    const Evaluator *evaluator = stream->evaluator;
    const Member *member = stream->reader.member;
    bool are_fit = true;
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        SymbolId symbol = member->rule->literals[i].symbol;
        are_fit &= symbol == NO_SYMBOL || (evaluator_is_complete(evaluator, symbol) &&
                                           (double)rows_in(evaluator, symbol, TABLE_CERTAIN) <
                                               stream->source.expected_rows);
    }
    return are_fit && element_is_decided(evaluator, member) && !reports_exist(evaluator) &&
           rows_in(evaluator, head, TABLE_CERTAIN) == 0 && !has_sent_tuples(evaluator, head);
}

typedef struct {
    Stream *stream;
    KeyQuestion keys;
} SampleQuestion;

/* What is a key of the sample must stay one of all rows. */
static bool assume_key(void *data, const Literal *atom, const bool *is_listed) {
    SampleQuestion *question = data;
    Stream *stream = question->stream;
    bool has_key = atom_has_key(&question->keys, atom, is_listed);
    if (has_key && atom->symbol == stream->symbol) {
        memcpy(stream->is_key, is_listed, atom->argument_count * sizeof *is_listed);
    }
    return has_key;
}

/* An aggregate can take tuples as they come only if they are distinct, or if repeats do no harm. */
static Status choose_key(Stream *stream, const Symbol *head, bool *has_key) {
    const Member *member = stream->reader.member;
    memset(stream->is_key, true, sizeof stream->is_key);
    SampleQuestion question = {stream, {stream->evaluator, STATUS_OK}};
    *has_key =
        head->role != ROLE_AGGREGATE || member->has_distinct_heads ||
        aggregate_weights(head->aggregate) == WEIGHTS_COMPARED ||
        rule_has_distinct_heads_by(stream->evaluator->program, member->rule, assume_key, &question);
    return question.keys.status;
}

static Status look_at_sample(Stream *stream, SymbolId head, const Rows *rows) {
    Context *context = stream->evaluator->context;
    Table *sample = certain_table(stream->evaluator, stream->symbol);
    table_expect(sample, FILLING_AT_ONCE);
    TRY(rows_transfer(context, rows, (Route){sample}));
    bool has_key = false;
    TRY(choose_key(stream, symbol_of(stream->evaluator, head), &has_key));
    Value *columns[MAX_WIDTH];
    Batch first = rows_batch(rows, 0, columns);
    RunOrder order;
    if (has_key && runs_find_order(&first, stream->is_key, &order)) {
        TRY_ALLOCATE(stream->ascent = ascent_new(context, ASCENT_OF_ENDS, &order));
    }
    return STATUS_OK;
}

/* Leaves the stream without an ascent if its first rows are not in order. */
static Status prepare(Stream *stream, SymbolId head) {
    Rows rows = {.memory = stream->evaluator->context->memory,
                 .width = symbol_of(stream->evaluator, stream->symbol)->arity};
    Status status = stream->source.sample(stream->source.data, &rows);
    if (status == STATUS_OK && rows.count >= BATCH_ROWS) {
        status = look_at_sample(stream, head, &rows);
    }
    rows_free(&rows);
    return status;
}

/* Leaves the head empty unless the whole input has gone through the rule. */
static Status try_stratum(Stream *stream, const Stratum *stratum) {
    Evaluator *evaluator = stream->evaluator;
    stream->state = STREAM_TRIED;
    stream->rows = (JoinStream){pour, stream, stream->source.expected_rows};
    table_stand_for(certain_table(evaluator, stream->symbol), (size_t)stream->rows.rows);
    Status status = stratum_evaluate(evaluator, stratum, OUTERMOST_MODE);
    if (stream->state == STREAM_READ) {
        table_clear(certain_table(evaluator, stream->symbol));
        return status;
    }
    stream->state = STREAM_WAITING;
    table_clear(certain_table(evaluator, stratum_symbol(stratum, 0)));
    if (evaluator->plan_log && stream->gives_up) {
        g_string_append(evaluator->plan_log, "  given up; the input is stored instead\n");
    }
    return status == STATUS_PROGRAM && stream->gives_up ? STATUS_OK : status;
}

Status stream_take_turn(Evaluator *evaluator, unsigned position, bool *is_done) {
    Stream *stream = evaluator->stream;
    *is_done = false;
    if (!stream || stream->state == STREAM_READ || stream->reader.position != position) {
        return STATUS_OK;
    }
    const Stratum *stratum = &g_array_index(evaluator->strata->order, Stratum, position);
    SymbolId head = stratum_symbol(stratum, 0);
    Status status = is_ready(stream, head) ? prepare(stream, head) : STATUS_OK;
    if (status == STATUS_OK && stream->ascent) {
        status = try_stratum(stream, stratum);
    }
    g_clear_pointer(&stream->ascent, ascent_free);
    *is_done = stream->state == STREAM_READ;
    TRY(status);
    return stream_store(evaluator);
}

/* Arrow under the sanitizers: buffers without a byte to spare, every way to fail, many threads.
 * tests/python checks the types against PyArrow. */
#include <errno.h>
#include <pthread.h>
#include <string.h>

#include "api/client.h"
#include "run/run.h"
#include "stratal_arrow.h"

/* A stream of one column, "x", whose single batch borrows the buffers. */
typedef struct {
    struct ArrowSchema field;
    struct ArrowArray column;
    int error;
    struct ArrowSchema *fields[1];
    struct ArrowArray *columns[1];
    bool is_given;
    int held; /* structures handed out and not released */
} Producer;

static void release_schema(struct ArrowSchema *schema) {
    ((Producer *)schema->private_data)->held--;
    schema->release = NULL;
}

static void release_array(struct ArrowArray *array) {
    ((Producer *)array->private_data)->held--;
    array->release = NULL;
}

static void release_stream(struct ArrowArrayStream *stream) {
    ((Producer *)stream->private_data)->held--;
    stream->release = NULL;
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
    Producer *producer = stream->private_data;
    producer->held++;
    *out = (struct ArrowSchema){"+s", .n_children = 1, .children = producer->fields,
                                .release = release_schema, .private_data = producer};
    return 0;
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *out) {
    Producer *producer = stream->private_data;
    *out = (struct ArrowArray){0};
    if (producer->is_given) {
        return producer->error;
    }
    producer->is_given = true;
    producer->held++;
    *out =
        (struct ArrowArray){producer->column.length, .n_children = 1, .children = producer->columns,
                            .release = release_array, .private_data = producer};
    return 0;
}

static const char *get_last_error(struct ArrowArrayStream *stream) {
    (void)stream;
    return NULL;
}

/* Checks the atoms, or else the words of the failure, and that everything was released once. */
static void expect(Producer producer, const char *type, StratalStatus status, const char *words) {
    g_autofree char *rules = g_strdup_printf("#input p(x:%s) from t.", type);
    StratalRun *run = client_run(rules);
    producer.field.name = "x";
    producer.fields[0] = &producer.field;
    producer.columns[0] = &producer.column;
    producer.held = 1;
    struct ArrowArrayStream stream = {get_schema, get_next, get_last_error, release_stream,
                                      &producer};
    StratalStatus added = stratal_run_add_arrow(run, "t", &stream);
    cr_assert_null(stream.release);
    if (status == STRATAL_OK) {
        client_expect_atoms(run, words);
    } else {
        ASSERT_STATUS(run, added ? added : stratal_run_solve(run), status);
        cr_assert(strstr(stratal_run_message(run), words), "%s", stratal_run_message(run));
    }
    stratal_run_free(run);
    cr_assert_eq(producer.held, 0);
}

#define COLUMN(format, length, offset, ...)                                                        \
    ((Producer){{format},                                                                          \
                {length, -1, offset, G_N_ELEMENTS(((const void *[]){__VA_ARGS__})),                \
                 .buffers = (const void *[]){__VA_ARGS__}}})

Test(arrow, text_is_never_read_past_its_buffers) {
    g_autofree char *text = g_memdup2("1234567890123456789", 19);
    const int32_t offsets[] = {0, 1, 1, 16, 18, 19};
    const uint8_t validity = 0x17;
    expect(COLUMN("u", 4, 1, &validity, offsets, text), "int", STRATAL_OK,
           "p(9) p(234567890123456) ");
    expect(COLUMN("u", 1, 1, NULL, offsets, NULL), "string", STRATAL_OK, "");

    int32_t views[] = {14, 0, 0, 5, 2, 0, 0, 0};
    memcpy(&views[5], "ab", 2);
    const int64_t size = 19;
    expect(COLUMN("vu", 2, 0, NULL, views, text, &size), "string", STRATAL_OK,
           "p(\"67890123456789\") p(\"ab\") ");
    views[3] = 6;
    expect(COLUMN("vu", 2, 0, NULL, views, text, &size), "string", STRATAL_BAD_DATA, "outside");
}

Test(arrow, buffers_need_no_alignment) {
    char bytes[17] = {0, 125};
    expect(COLUMN("l", 2, 0, NULL, bytes + 1), "int", STRATAL_OK, "p(0) p(125) ");
    expect(COLUMN("d:5,2", 1, 0, NULL, bytes + 1), "decimal", STRATAL_OK, "p(1.25) ");
    expect(COLUMN("d:5,4", 1, 0, NULL, bytes + 1), "string", STRATAL_OK, "p(\"0.0125\") ");
}

Test(arrow, extreme_items_are_bad_cells) {
    const int64_t extremes[] = {INT64_MIN, INT64_MAX, -1, INT64_MIN};
    const char *const formats[] = {"tdm", "tss:", "tss:+01:00", "ttn", "d:76,-100,256"};
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        expect(COLUMN(formats[i], formats[i][0] == 'd' ? 1 : 2, 0, NULL, extremes), "date",
               STRATAL_BAD_DATA, "row 1: column x");
    }
}

Test(arrow, a_faulty_producer_is_reported) {
    const int8_t items[] = {0, 2};
    expect(COLUMN("c", 2, 0, NULL, NULL), "int", STRATAL_BAD_DATA, "does not match its schema");
    expect(COLUMN("d:5", 0, 0, NULL), "int", STRATAL_BAD_DATA, "format \"d:5\"");

    Producer values = COLUMN("c", 2, 0, NULL, items);
    Producer indexes = values;
    indexes.field.dictionary = &values.field;
    indexes.column.dictionary = &values.column;
    expect(indexes, "int", STRATAL_BAD_DATA, "outside");
    values.error = EIO;
    expect(values, "int", STRATAL_IO, "its Arrow stream failed");
}

typedef struct {
    Producer producers[2]; /* of the first piece, and of the others */
    const char *later_format;
    int open_error;
} Opening;

static int open_again(void *data, size_t piece, struct ArrowArrayStream *stream) {
    Opening *opening = data;
    Producer *producer = &opening->producers[piece > 0];
    if (piece > 0 && opening->open_error) {
        return opening->open_error;
    }
    producer->field.name = "x";
    producer->fields[0] = &producer->field;
    producer->columns[0] = &producer->column;
    producer->is_given = false;
    producer->held++;
    *stream =
        (struct ArrowArrayStream){get_schema, get_next, get_last_error, release_stream, producer};
    return 0;
}

/* Each piece has two rows, and the last is said to have `last_count`. */
static void expect_pieces(Opening opening, uint64_t last_count, StratalStatus status,
                          const char *words) {
    const int8_t items[] = {4, 2};
    StratalRun *run = client_run("#input p(#row, x:int) from t.");
    stratal_run_set_threads(run, 1);
    opening.producers[0] = COLUMN("c", 2, 0, NULL, items);
    opening.producers[1] = COLUMN(opening.later_format, 2, 0, NULL, items);
    const uint64_t counts[] = {2, 0, last_count};
    StratalStatus added = stratal_run_add_arrow_pieces(run, "t", counts, 3, open_again, &opening);
    if (status == STRATAL_OK) {
        client_expect_atoms(run, words);
    } else {
        ASSERT_STATUS(run, added ? added : stratal_run_solve(run), status);
        cr_assert(strstr(stratal_run_message(run), words), "%s", stratal_run_message(run));
    }
    cr_assert_leq(opening.producers[0].held + opening.producers[1].held, 1,
                  "only the schema is kept");
    stratal_run_free(run);
    cr_assert_eq(opening.producers[0].held | opening.producers[1].held, 0);
}

Test(arrow, pieces_are_not_kept_and_must_be_as_they_were_said_to_be) {
    const Opening plain = {.later_format = "c"};
    expect_pieces(plain, 2, STRATAL_OK, "p(1,4) p(2,2) p(3,4) p(4,2) ");
    expect_pieces(plain, 1, STRATAL_BAD_DATA, "piece 2 does not have the number of rows");
    expect_pieces(plain, 3, STRATAL_BAD_DATA, "piece 2 does not have the number of rows");
    expect_pieces(plain, UINT32_MAX, STRATAL_BAD_PROGRAM, "under 2^31 rows");
    expect_pieces((Opening){.later_format = "l"}, 2, STRATAL_BAD_DATA, "another schema");
    expect_pieces((Opening){.open_error = ENOENT}, 2, STRATAL_IO, "cannot open its Arrow piece 2");
}

static const char MAKER[] =
    "#const n = 3. #const mark = 0. #output p(id, fee:decimal(2), day:date, paid) to t."
    "p(@concat(@string(mark), \"-\", @string(X)), X * 0.25, @add_days(\"2026-01-01\", X), true)"
    "    :- X = 1..n.";

static const char TAKER[] =
    "#input fee(id) = fee:decimal from t. #input due(id, day:date) if paid from t."
    "#output total(fee) to total. total(S) :- S = #sum { 4 * fee(P), P : due(P, _) }."
    "1 { first(P) : fee(P) < 3 } 1.";

static StratalTable *make_table(const StratalProgram *maker, const char *count, unsigned mark) {
    g_autofree char *term = g_strdup_printf("%u", mark);
    StratalRun *run = stratal_run_new(maker);
    StratalTable *table = NULL;
    stratal_run_set_constant(run, "n", count);
    stratal_run_set_constant(run, "mark", term);
    ASSERT_STATUS(run, stratal_run_solve(run), STRATAL_OK);
    ASSERT_STATUS(run, stratal_run_table(run, "t", &table), STRATAL_OK);
    stratal_run_free(run);
    return table;
}

/* Whatever succeeds must have the right total. */
static StratalStatus add_up(StratalRun *run, const StratalTable *fees) {
    struct ArrowArrayStream stream;
    StratalTable *total = NULL;
    cr_assert_eq(stratal_table_to_arrow(fees, &stream), STRATAL_OK);
    StratalStatus status = stratal_run_add_arrow(run, "t", &stream);
    status = status ? status : stratal_run_solve(run);
    status = status ? status : stratal_run_table(run, "total", &total);
    if (status == STRATAL_OK) {
        size_t count = stratal_table_row_count(fees);
        g_autofree char *expected = g_strdup_printf("%zu", count * (count + 1) / 2);
        cr_assert_str_eq(stratal_table_text(total, 0, 0, NULL), expected);
    }
    stratal_table_free(total);
    return status;
}

Test(arrow, each_allocation_may_fail) {
    StratalProgram *maker = client_compile(MAKER);
    StratalProgram *taker = client_compile(TAKER);
    StratalTable *fees = make_table(maker, "30", 0);
    size_t number = 0;
    for (StratalStatus status = STRATAL_LIMIT; status != STRATAL_OK;) {
        StratalRun *run = stratal_run_new(taker);
        stratal_run_set_memory_limit(run, 1 << 30);
        run->settings.context.fail_at = ++number;
        status = add_up(run, fees);
        cr_assert(status == STRATAL_OK || strstr(stratal_run_message(run), "memory limit"), "%s",
                  stratal_run_message(run));
        stratal_run_free(run);
    }
    cr_assert_gt(number, 10);
    stratal_table_free(fees);
    stratal_program_free(taker);
    stratal_program_free(maker);
}

Test(arrow, a_column_outlasts_its_batch_and_stream) {
    StratalProgram *maker = client_compile(MAKER);
    StratalTable *table = make_table(maker, "2", 7);
    struct ArrowArrayStream stream;
    struct ArrowArray batch;
    cr_assert_eq(stratal_table_to_arrow(table, &stream), STRATAL_OK);
    stratal_table_free(table);
    stratal_program_free(maker);
    cr_assert_eq(stream.get_next(&stream, &batch), 0);
    stream.release(&stream);
    struct ArrowArray ids = *batch.children[0];
    batch.children[0]->release = NULL;
    batch.release(&batch);
    cr_assert_arr_eq(ids.buffers[1], ((int32_t[]){0, 3, 6}), 3 * sizeof(int32_t));
    cr_assert_arr_eq(ids.buffers[2], "7-17-2", 6);
    ids.release(&ids);
}

enum { CLIENTS = 16, ROUNDS = 6 };

typedef struct {
    const StratalProgram *maker;
    const StratalProgram *taker;
    atomic_uint clients;
    atomic_uint cancelled;
} Crowd;

typedef struct {
    StratalRun *run;
    int64_t delay;
} Canceller;

static void *cancel_later(void *data) {
    const Canceller *canceller = data;
    g_usleep((gulong)canceller->delay);
    stratal_run_cancel(canceller->run);
    return NULL;
}

/* The first round is left alone, and tells how long a run takes. */
static void *run_and_cancel(void *data) {
    Crowd *crowd = data;
    unsigned client = crowd->clients++;
    g_autoptr(GRand) chance = g_rand_new_with_seed(client);
    StratalTable *fees = make_table(crowd->maker, client % 2 ? "9000" : "300", client);
    int64_t span = 0;
    for (unsigned round = 0; round < ROUNDS; round++) {
        Canceller canceller = {stratal_run_new(crowd->taker), span * g_rand_double(chance)};
        pthread_t thread;
        stratal_run_set_threads(canceller.run, 2);
        cr_assert(round == 0 || pthread_create(&thread, NULL, cancel_later, &canceller) == 0);
        int64_t start = g_get_monotonic_time();
        StratalStatus status = add_up(canceller.run, fees);
        span = round == 0 ? g_get_monotonic_time() - start : span / 2;
        cr_assert(round == 0 || pthread_join(thread, NULL) == 0);
        const char *message = stratal_run_message(canceller.run);
        cr_assert(status == STRATAL_OK || (round > 0 && strstr(message, "cancelled")), "%s",
                  message);
        crowd->cancelled += status == STRATAL_LIMIT;
        stratal_run_free(canceller.run);
    }
    stratal_table_free(fees);
    return NULL;
}

Test(arrow, sixteen_threads_share_programs_and_are_cancelled_at_random) {
    StratalProgram *maker = client_compile(MAKER);
    StratalProgram *taker = client_compile(TAKER);
    Crowd crowd = {maker, taker};
    /* A quick machine may finish a whole crowd's runs before any cancellation lands. */
    while (crowd.cancelled == 0) {
        pthread_t threads[CLIENTS];
        cr_assert_lt(crowd.clients, 50 * CLIENTS, "no run was ever cancelled");
        for (size_t i = 0; i < CLIENTS; i++) {
            cr_assert_eq(pthread_create(&threads[i], NULL, run_and_cancel, &crowd), 0);
        }
        for (size_t i = 0; i < CLIENTS; i++) {
            pthread_join(threads[i], NULL);
        }
    }
    stratal_program_free(taker);
    stratal_program_free(maker);
}

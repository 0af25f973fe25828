#include "io/write/writer.h"

#include <assert.h>

#include "base/thread/ordered_tasks.h"
#include "base/value/text.h"

/* A task spells about this many cells, and looks up the strings of GATHERED_CELLS at a time. */
enum { TASK_CELLS = 16 * 1024, GATHERED_CELLS = 2 * MAX_WIDTH };

typedef struct {
    const Writing *writing;
    const LineWriter *lines;
    size_t task_rows;
    WriteWorker *workers;
} WriteTasks;

Status cell_text(Context *context, const Column *column, Value value, GString *spare, Text *text) {
    assert(value != VALUE_UNDEFINED);
    if (value_is_string(value) && !column_holds(column, HOLDS_TERMS)) {
        *text = value_text(context->store, value);
        return STATUS_OK;
    }
    g_string_truncate(spare, 0);
    if (!value_print_within(context->store, value, value_print_limit(context->memory), spare)) {
        memory_mark_spent(context->memory);
        return STATUS_LIMIT;
    }
    *text = (Text){spare->str, spare->len};
    return STATUS_OK;
}

Status writer_start_worker(const Writing *writing, WriteWorker *worker) {
    Context *context = writing->context;
    *worker = (WriteWorker){writing, context->memory, .spare = g_string_new(NULL)};
    TRY(store_symbol(context->store, "false", &worker->truths[false]));
    return store_symbol(context->store, "true", &worker->truths[true]);
}

void writer_free_worker(WriteWorker *worker) {
    if (worker->writing) {
        VECTOR_FREE(worker->memory, &worker->text);
        g_string_free(worker->spare, TRUE);
    }
}

static void gather_strings(const Writing *writing, size_t first, size_t count, Text *strings) {
    for (unsigned column = 0; column < writing->schema->width; column++, strings += count) {
        if (column_holds(&writing->schema->columns[column], HOLDS_TERMS)) {
            memset(strings, 0, count * sizeof *strings);
        } else {
            value_texts(writing->context->store, writing->rows->columns[column] + first, count,
                        strings);
        }
    }
}

static Status put_rows(const LineWriter *lines, WriteWorker *worker, size_t first, size_t end) {
    const Writing *writing = worker->writing;
    const size_t most = MIN(TEXTS_AT_ONCE, GATHERED_CELLS / MAX(writing->schema->width, 1));
    while (first < end) {
        Text strings[GATHERED_CELLS];
        RowGroup group = {writing->rows->columns, first, MIN(end - first, most), strings};
        gather_strings(writing, first, group.count, strings);
        TRY(lines->put_rows(worker, lines->style, &group));
        first += group.count;
    }
    return STATUS_OK;
}

static Status write_task(void *data, OrderedTasks *tasks, size_t task, unsigned worker_number) {
    const WriteTasks *job = data;
    const Writing *writing = job->writing;
    const LineWriter *lines = job->lines;
    WriteWorker *worker = &job->workers[worker_number];
    size_t first = task * job->task_rows;
    TRY(worker->writing ? STATUS_OK : writer_start_worker(writing, worker));
    worker->text.count = 0;
    TRY(task == 0 && lines->put_header ? lines->put_header(worker, lines->style) : STATUS_OK);
    TRY(put_rows(lines, worker, first, MIN(first + job->task_rows, writing->rows->count)));
    if (ordered_tasks_wait(tasks, task)) {
        Text text = {worker->text.items, worker->text.count};
        TRY(text.length > 0 ? writing->sink(writing->data, text) : STATUS_OK);
        ordered_tasks_pass(tasks);
    }
    return STATUS_OK;
}

Status writer_write(Writing *writing, const LineWriter *lines) {
    assert(writing->rows->width == writing->schema->width && writing->schema->width <= MAX_WIDTH);
    Context *context = writing->context;
    WriteTasks job = {writing, lines, TASK_CELLS / MAX(writing->schema->width, 1)};
    unsigned worker_count = workers_count(context->workers);
    job.workers = memory_allocate_zeroed(context->memory, worker_count, sizeof(WriteWorker));
    TRY_ALLOCATE(job.workers);
    Status status = ordered_tasks_run(context, writing->rows->count / job.task_rows + 1, write_task,
                                      &job, NULL);
    for (WriteWorker *worker = job.workers; worker < job.workers + worker_count; worker++) {
        writing->guarded_count += worker->guarded_count;
        writer_free_worker(worker);
    }
    memory_free(context->memory, job.workers);
    return status;
}

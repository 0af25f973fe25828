#include "read_table.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "io/table_io.h"

/* A few bytes may rightly unpack to gigabytes. */
enum { MOST_FILE_BYTES = 1 << 20 };

typedef struct {
    _Atomic uint64_t rows;
    _Atomic uint64_t checksum;
} Digest;

static void require(bool condition) {
    if (!condition) {
        abort();
    }
}

static Status digest_rows(void *data, G_GNUC_UNUSED unsigned worker, const Batch *batch) {
    Digest *digest = data;
    digest->rows += batch->count;
    for (size_t row = 0; row < batch->count; row++) {
        uint64_t hash = 0;
        for (unsigned column = 0; column < batch->width; column++) {
            hash = (hash + (uint64_t)batch->columns[column][row]) * UINT64_C(0x9e3779b97f4a7c15);
            hash ^= hash >> 32;
        }
        digest->checksum += hash;
    }
    return STATUS_OK;
}

static Status digest_traced(void *data, const Batch *batch, const RowPlaces *places,
                            G_GNUC_UNUSED bool *done) {
    for (size_t row = 1; row < batch->count; row++) {
        require(places->numbers[row - 1] < places->numbers[row]);
    }
    return digest_rows(data, 0, batch);
}

static void set_office_options(TableIo *io, uint8_t choice) {
    static const char *const OPTIONS[][2] = {
        {"quote", "none"},   {"quote", "single"}, {"escape", "backslash"}, {"comment", "#"},
        {"footer", "2"},     {"columns", "a,,b"}, {"round", "true"},       {"date", "serial"},
        {"century", "1930"}, {"date", "DDMMYY"},  {"min-rows", "0"},       {"zone", "Europe/Oslo"},
    };
    const size_t count = G_N_ELEMENTS(OPTIONS);
    const size_t first = choice % 16 % count;
    for (size_t i = first; i < first + (choice % 16 < count ? 1 : 4); i++) {
        require(table_io_set_option(io, "t", OPTIONS[i][0], OPTIONS[i][1]) == STATUS_OK);
    }
}

static void set_options(TableIo *io, uint8_t choice) {
    static const char *const OPTIONS[][2] = {
        {"null", "-"},   {"decimal", "comma"},      {"date", "mdy"},        {"format", "jsonl"},
        {"date", "ymd"}, {"encoding", "shift_jis"}, {"encoding", "utf-16"}, {"delimiter", "space"},
    };
    if ((choice & 96) == 64) {
        set_office_options(io, choice);
    } else if (choice % 16 < G_N_ELEMENTS(OPTIONS)) {
        const char *const *option = OPTIONS[choice % 16];
        require(table_io_set_option(io, "t", option[0], option[1]) == STATUS_OK);
    }
    if ((choice & 96) == 32) {
        require(table_io_set_option(io, "t", "member", "a") == STATUS_OK);
        require(table_io_set_option(io, "t", "sheet", "a") == STATUS_OK);
    }
    if (choice & 16) {
        require(table_io_set_option(io, "t", "rejects", "/dev/null") == STATUS_OK);
    }
}

/* Counts all types but the one that no input can have. */
static const ColumnType *declarable_type(size_t index) {
    const ColumnType *type = &COLUMN_TYPES[index];
    return type < COLUMN_ANY ? type : type + 1;
}

static bool is_too_large(const Context *context) {
    return strstr(diagnostics_text(context->diagnostics, 0), g_strerror(EFBIG));
}

static void read_twice(Context *context, const char *path, const uint8_t *choices) {
    const size_t types = COLUMN_TYPE_COUNT - 1;
    const Column columns[] = {
        {"a", declarable_type(choices[0] % types), -1},
        {choices[1] % 16 == 14 ? "b.c.d" : "b", declarable_type(choices[0] / types % types), -1},
        {"a", COLUMN_DECIMAL, 2},
    };
    const TableSchema schema = {"t", columns, 1 + choices[0] / (types * types) % 3};
    TableIo *io = table_io_new(context);
    require(table_io_bind(io, TABLE_INPUT, "t", path) == STATUS_OK);
    set_options(io, choices[1]);
    Digest read = {0};
    Digest traced = {0};
    Status status = table_io_read(io, &schema, digest_rows, &read);
    if (status == STATUS_OK) {
        require(table_io_trace(io, &schema, digest_traced, &traced) == STATUS_OK);
        require(read.rows == traced.rows && read.checksum == traced.checksum);
    } else {
        require(status == STATUS_DATA || status == STATUS_LIMIT || is_too_large(context));
        require(diagnostics_error_count(context->diagnostics) > 0 ||
                memory_is_spent(context->memory));
    }
    for (size_t i = 0; i < diagnostics_count(context->diagnostics); i++) {
        require(g_utf8_validate(diagnostics_text(context->diagnostics, i), -1, NULL));
    }
    table_io_free(io);
}

void read_fuzzed_table(const uint8_t choices[CHOICE_COUNT], Text head, Text rest) {
    int descriptor = memfd_create("table", 0);
    require(write(descriptor, head.bytes, head.length) == (ssize_t)head.length);
    require(write(descriptor, rest.bytes, rest.length) == (ssize_t)rest.length);
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", descriptor);
    struct rlimit usual;
    require(getrlimit(RLIMIT_FSIZE, &usual) == 0);
    require(setrlimit(RLIMIT_FSIZE, &(struct rlimit){MOST_FILE_BYTES, usual.rlim_max}) == 0);
    Context *context = context_new(
        (ContextOptions){.memory_limit = 1 << 28, .threads = choices[1] >= 224 ? 3 : 1});
    read_twice(context, path, choices);
    context_free(context);
    require(setrlimit(RLIMIT_FSIZE, &usual) == 0);
    close(descriptor);
}

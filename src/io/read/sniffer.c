#include "io/read/sniffer.h"

#include <assert.h>

#include "base/cell/number_text.h"
#include "io/read/cells.h"

/* The convention of any other column is its decimal mark. */
static bool has_date_order(const Layout *layout, unsigned column) {
    return column_holds(&layout->schema->columns[column], HOLDS_PLAIN_STRINGS);
}

void sniffer_start(Sniffer *sniffer, const Layout *layout) {
    sniffer->layout = layout;
    sniffer->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    bool is_utf8 = layout->input->is_utf8 || layout->input->format->is_utf8;
    sniffer->encoding = is_utf8 ? ENCODING_UTF8 : ENCODING_UNKNOWN;
    for (unsigned column = 0; column < layout->schema->width; column++) {
        sniffer->conventions[column] =
            has_date_order(layout, column) ? layout->options->date : layout->options->decimal;
        sniffer->knows_unit[column] = false;
        sniffer->marks[column] = (MarkEvidence){0};
        sniffer->units[column] = (ColumnUnit){0};
    }
}

void sniffer_end(Sniffer *sniffer) {
    pthread_mutex_destroy(&sniffer->lock);
}

static Convention count_votes(const Cells *cells, unsigned column) {
    const CellColumn *voters = &cells->columns[column];
    const ColumnType *type = cells->layout->schema->columns[column].type;
    bool dates = has_date_order(cells->layout, column);
    size_t votes[CONVENTION_COUNT] = {0};
    Convention leader = CONVENTION_UNSETTLED;
    for (size_t row = 0; row < cells->count; row++) {
        char room[NUMBER_CELL_SIZE];
        Text text =
            dates ? text_trim(voters->texts[row]) : number_forms_text(voters->texts[row], room);
        Convention vote =
            dates ? column_type_evidence(type, text, &cells->layout->options->date_style)
                  : number_evidence(text);
        if (vote != CONVENTION_UNSETTLED && !voters->is_native[row] &&
            ++votes[vote] > votes[leader]) {
            leader = vote;
        }
    }
    return leader;
}

static Status find_convention(Cells *cells, unsigned column, Convention *convention) {
    RecordPosition position = cells->layout->first_row;
    do {
        TRY(cells_take_ahead(cells, &position, column));
        *convention = count_votes(cells, column);
    } while (cells->count > 0 && *convention == CONVENTION_UNSETTLED);
    return STATUS_OK;
}

static Status settle_convention(Sniffer *sniffer, unsigned column) {
    Cells *cells = cells_new(sniffer->layout);
    TRY_ALLOCATE(cells);
    Convention convention = CONVENTION_UNKNOWN;
    Status status = find_convention(cells, column, &convention);
    if (status == STATUS_OK && !has_date_order(sniffer->layout, column)) {
        status = number_forms_weigh_mark(cells, column, convention, &sniffer->marks[column]);
    }
    cells_free(cells);
    TRY(status);
    assert(convention != CONVENTION_UNKNOWN);
    sniffer->conventions[column] = convention;
    return STATUS_OK;
}

Status sniff_convention(Sniffer *sniffer, unsigned column, Convention *convention) {
    Status status = STATUS_OK;
    if (sniffer->conventions[column] == CONVENTION_UNKNOWN) {
        pthread_mutex_lock(&sniffer->lock);
        if (sniffer->conventions[column] == CONVENTION_UNKNOWN) {
            status = settle_convention(sniffer, column);
        }
        pthread_mutex_unlock(&sniffer->lock);
    }
    *convention = sniffer->conventions[column];
    return status;
}

static Status settle_unit(Sniffer *sniffer, unsigned column) {
    Cells *cells = cells_new(sniffer->layout);
    TRY_ALLOCATE(cells);
    Status status = number_forms_find_unit(cells, column, &sniffer->units[column]);
    cells_free(cells);
    sniffer->knows_unit[column] = status == STATUS_OK;
    return status;
}

Status sniff_unit(Sniffer *sniffer, unsigned column, const ColumnUnit **unit) {
    Status status = STATUS_OK;
    if (!sniffer->knows_unit[column]) {
        pthread_mutex_lock(&sniffer->lock);
        status = sniffer->knows_unit[column] ? STATUS_OK : settle_unit(sniffer, column);
        pthread_mutex_unlock(&sniffer->lock);
    }
    *unit = &sniffer->units[column];
    return status;
}

/* Follows multi-byte sequences across pieces. */
typedef struct {
    char sequence[4];
    size_t length;
    bool has_utf8;
} Sequences;

static Status follow_sequences(void *data, Text piece) {
    Sequences *seen = data;
    for (size_t i = 0; i < piece.length && !seen->has_utf8; i++) {
        unsigned char byte = (unsigned char)piece.bytes[i];
        if (byte >= 0xc0) {
            seen->length = 0;
        } else if (byte < 0x80 || seen->length == 0 || seen->length == sizeof seen->sequence) {
            seen->length = 0;
            continue;
        }
        seen->sequence[seen->length++] = (char)byte;
        seen->has_utf8 =
            seen->length > 1 && g_utf8_validate_len(seen->sequence, seen->length, NULL);
    }
    return STATUS_OK;
}

static Status settle_encoding(Sniffer *sniffer) {
    const Input *input = sniffer->layout->input;
    Sequences seen = {0};
    TRY(file_stream(sniffer->layout->context, &input->file, input->start, follow_sequences, &seen));
    sniffer->encoding = seen.has_utf8 ? ENCODING_UTF8 : ENCODING_WINDOWS_1252;
    return STATUS_OK;
}

Status sniff_encoding(Sniffer *sniffer, TextEncoding *encoding) {
    Status status = STATUS_OK;
    if (sniffer->encoding == ENCODING_UNKNOWN) {
        pthread_mutex_lock(&sniffer->lock);
        if (sniffer->encoding == ENCODING_UNKNOWN) {
            status = settle_encoding(sniffer);
        }
        pthread_mutex_unlock(&sniffer->lock);
    }
    *encoding = sniffer->encoding;
    return status;
}

#include "io/read/sniffer.h"

#include "io/convert/date_text.h"
#include "io/convert/number_text.h"
#include "io/read/cells.h"

static bool holds_dates(const Layout *layout, unsigned column) {
    return layout->schema->columns[column].type == COLUMN_DATE;
}

void survey_start(Survey *survey, const Layout *layout) {
    *survey = (Survey){.layout = layout, .lock = PTHREAD_MUTEX_INITIALIZER};
    bool is_utf8 = layout->input->is_utf8 || layout->input->format == FORMAT_JSON_LINES;
    survey->encoding = is_utf8 ? ENCODING_UTF8 : ENCODING_UNKNOWN;
    for (unsigned column = 0; column < layout->schema->width; column++) {
        survey->conventions[column] =
            holds_dates(layout, column) ? layout->options->date : layout->options->decimal;
    }
}

void survey_end(Survey *survey) {
    pthread_mutex_destroy(&survey->lock);
}

static Convention count_votes(const Cells *cells, unsigned column) {
    const CellColumn *voters = &cells->columns[column];
    bool dates = holds_dates(cells->layout, column);
    size_t votes[CONVENTION_COUNT] = {0};
    Convention leader = CONVENTION_UNSETTLED;
    for (size_t row = 0; row < cells->count; row++) {
        Text text = text_trim(voters->texts[row]);
        Convention vote = dates ? date_evidence(text) : number_evidence(text);
        if (vote != CONVENTION_UNSETTLED && !voters->is_native[row] &&
            ++votes[vote] > votes[leader]) {
            leader = vote;
        }
    }
    return leader;
}

static Status find_convention(Cells *cells, unsigned column, Convention *convention) {
    Position position = cells->layout->first_row;
    do {
        TRY(cells_take_next(cells, &position));
        TRY(cells_unwrap_column(cells, column));
        *convention = count_votes(cells, column);
    } while (cells->count > 0 && *convention == CONVENTION_UNSETTLED);
    return STATUS_OK;
}

static Status settle_convention(Survey *survey, unsigned column) {
    Cells *cells = cells_new(survey->layout);
    TRY_ALLOCATE(cells);
    Convention convention = CONVENTION_UNKNOWN;
    Status status = find_convention(cells, column, &convention);
    cells_free(cells);
    TRY(status);
    survey->conventions[column] = convention;
    return STATUS_OK;
}

Status survey_convention(Survey *survey, unsigned column, Convention *convention) {
    Status status = STATUS_OK;
    if (survey->conventions[column] == CONVENTION_UNKNOWN) {
        pthread_mutex_lock(&survey->lock);
        if (survey->conventions[column] == CONVENTION_UNKNOWN) {
            status = settle_convention(survey, column);
        }
        pthread_mutex_unlock(&survey->lock);
    }
    *convention = survey->conventions[column];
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

static Status settle_encoding(Survey *survey) {
    const Input *input = survey->layout->input;
    Sequences seen = {0};
    TRY(file_stream(survey->layout->context, &input->file, input->start, follow_sequences, &seen));
    survey->encoding = seen.has_utf8 ? ENCODING_UTF8 : ENCODING_WINDOWS_1252;
    return STATUS_OK;
}

Status survey_encoding(Survey *survey, Encoding *encoding) {
    Status status = STATUS_OK;
    if (survey->encoding == ENCODING_UNKNOWN) {
        pthread_mutex_lock(&survey->lock);
        if (survey->encoding == ENCODING_UNKNOWN) {
            status = settle_encoding(survey);
        }
        pthread_mutex_unlock(&survey->lock);
    }
    *encoding = survey->encoding;
    return status;
}

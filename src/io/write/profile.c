#include "io/write/profile.h"

#include <assert.h>

#include "base/value/number.h"
#include "base/value/text.h"
#include "base/value/timestamp.h"

enum { DOUBLE_DIGITS = 15, REMEMBERED_VALUES = 4096 };

typedef struct {
    Context *context;
    const TableSchema *schema;
    Value truths[2];
} ColumnCheck;

/* The narrowest type that holds the value. */
static const ColumnType *type_of(const ColumnCheck *check, Value value, ColumnProfile *profile) {
    if (!value_is_number(value)) {
        return value == check->truths[false] || value == check->truths[true] ? COLUMN_BOOL
                                                                             : COLUMN_STRING;
    }
    Number number = value_number(check->context->store, value);
    if (number.scale == 0 && wide_fits_word(number.mantissa)) {
        return COLUMN_INT;
    }
    profile->places = MAX(profile->places, number.scale);
    profile->has_long_decimal |=
        wide_magnitude(number.mantissa) >= wide_power_of_ten(DOUBLE_DIGITS);
    return COLUMN_DECIMAL;
}

static const ColumnType *join(const ColumnType *so_far, const ColumnType *next) {
    if (so_far == next || so_far == COLUMN_ANY) {
        return next;
    }
    return column_type_is_numeric(so_far) && column_type_is_numeric(next) ? COLUMN_DECIMAL
                                                                          : COLUMN_STRING;
}

static bool holds_every_value(const Column *column) {
    return column_holds(column, HOLDS_ANYTHING) || column_holds(column, HOLDS_STRINGS) ||
           column_holds(column, HOLDS_TERMS);
}

/* What is wrong with a value whose narrowest type is `found` and how to mend it, or NULL. */
static const char *judge(const ColumnCheck *check, const Column *column, Value value,
                         const ColumnType *found, const ColumnProfile *profile) {
    const ColumnType *type = column->type;
    switch (type->representation) {
    case HOLDS_INTEGERS:
        if (found == COLUMN_DECIMAL && profile->places == 0) {
            return "does not fit in the 64 bits of an int; declare the column as decimal";
        }
        return found == COLUMN_INT ? NULL : type->misfit;
    case HOLDS_DECIMALS:
        if (found != COLUMN_INT && found != COLUMN_DECIMAL) {
            return type->misfit;
        }
        return column->places < 0 || profile->places <= (unsigned)column->places
                   ? NULL
                   : "has more decimal places than declared; use @round, or declare more places";
    case HOLDS_PLAIN_STRINGS:
        return value_is_string(value) &&
                       column_type_holds_text(type, value_text(check->context->store, value))
                   ? NULL
                   : type->misfit;
    case HOLDS_TRUTHS:
        return found == COLUMN_BOOL ? NULL : type->misfit;
    case HOLDS_ANYTHING:
    case HOLDS_STRINGS:
    case HOLDS_TERMS:
        break;
    }
    return NULL;
}

static Status refuse(const ColumnCheck *check, const Rows *rows, size_t row, unsigned column,
                     const char *fault) {
    const Store *store = check->context->store;
    g_autoptr(GString) what = g_string_new(NULL);
    value_print_brief(store, rows->columns[column][row], what);
    if (column > 0) {
        g_string_append(what, ", in the row of ");
        value_print_brief(store, rows->columns[0][row], what);
        g_string_append_c(what, ',');
    }
    const Column *declared = &check->schema->columns[column];
    return diagnostics_error(check->context->diagnostics, STATUS_DATA, declared->location,
                             "table %s, column %s: %s %s", check->schema->name, declared->name,
                             what->str, fault);
}

static Status profile_column(const ColumnCheck *check, const Rows *rows, unsigned column,
                             ColumnProfile *profile) {
    const Column *declared = &check->schema->columns[column];
    assert(declared->type->misfit || holds_every_value(declared));
    *profile = (ColumnProfile){COLUMN_ANY};
    /* A value that has passed changes nothing when it comes again, as dates do all the time.
     * All small integers fare alike. */
    Value passed[REMEMBERED_VALUES];
    size_t remembered = rows->count < REMEMBERED_VALUES ? 1 : REMEMBERED_VALUES;
    for (size_t i = 0; i < remembered; i++) {
        passed[i] = VALUE_UNDEFINED;
    }
    for (size_t row = 0; row < rows->count; row++) {
        TRY(row % (64 * BATCH_ROWS) == 0 ? context_poll(check->context) : STATUS_OK);
        Value value = rows->columns[column][row];
        Value sample = value_is_small(value) ? 0 : value;
        Value *place = &passed[(size_t)(sample >> VALUE_TAG_BITS) & (remembered - 1)];
        if (value == VALUE_UNDEFINED || *place == sample) {
            continue;
        }
        *place = sample;
        const ColumnType *type =
            value_is_small(value) ? COLUMN_INT : type_of(check, value, profile);
        const char *fault = judge(check, declared, value, type, profile);
        if (fault) {
            return refuse(check, rows, row, column, fault);
        }
        if (declared->type == COLUMN_TIMESTAMP) {
            Text plain = value_text(check->context->store, value);
            profile->places = MAX(profile->places, timestamp_places(plain));
        }
        profile->type = join(profile->type, type);
    }
    profile->type = declared->type == COLUMN_ANY ? profile->type : declared->type;
    return STATUS_OK;
}

Status profile_rows(Context *context, const TableSchema *schema, const Rows *rows,
                    ColumnProfile *profiles) {
    assert(rows->width == schema->width);
    ColumnCheck check = {context, schema};
    TRY(store_truth(context->store, false, &check.truths[false]));
    TRY(store_truth(context->store, true, &check.truths[true]));
    for (unsigned column = 0; column < schema->width; column++) {
        ColumnProfile unused;
        if (profiles || !holds_every_value(&schema->columns[column])) {
            TRY(profile_column(&check, rows, column, profiles ? &profiles[column] : &unused));
        }
    }
    return STATUS_OK;
}

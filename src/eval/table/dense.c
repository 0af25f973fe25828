#include "eval/table/dense.h"

#include "base/memory/pages.h"
#include "base/rows/vectorised.h"

double dense_bytes(Schema schema, const Axis *axes, bool wide) {
    double cells = schema.has_values ? (double)(cell_words(wide) * sizeof(Word)) : 1.0 / 8;
    double dictionaries = 0;
    for (unsigned axis = 0; axis < schema.key_width; axis++) {
        double extent = (double)axes[axis].range.extent;
        cells *= extent;
        dictionaries += axes[axis].dictionary ? extent * DICTIONARY_ENTRY_BYTES : 0;
    }
    return cells + dictionaries;
}

static size_t storage_bytes(const Dense *dense, size_t cell_count) {
    if (dense->form.schema.has_values) {
        return (cell_count + 1) * cell_words(dense->form.wide) * sizeof(Word);
    }
    return (cell_count / WORD_BITS + 1) * sizeof(uint64_t);
}

typedef enum { CONTENT_BITS, CONTENT_NARROW, CONTENT_WIDE } Content;

SPECIALISED Value content_at(const void *storage, size_t cell, Content content) {
    if (content == CONTENT_BITS) {
        return ((Value)dense_test(storage, cell) - 1) & VALUE_UNDEFINED;
    }
    return dense_load(storage, cell, content == CONTENT_WIDE);
}

SPECIALISED void find_content(const Dense *dense, Value *const *keys, size_t count, Value *found,
                              Content content) {
    const void *storage = dense->cells;
    size_t spare = dense->cell_count;
    if (dense->form.schema.key_width == 1 && !dense->axes[0].dictionary) {
        Range range = dense->axes[0].range;
        const Value *column = keys[0];
        for (size_t row = 0; row < count; row++) {
            size_t cell = range_ordinal(range, column[row]);
            found[row] = content_at(storage, MIN(cell, spare), content);
        }
        return;
    }
    size_t cells[BATCH_ROWS];
    dense_locate(dense, keys, count, cells);
    for (size_t row = 0; row < count; row++) {
        found[row] = content_at(storage, MIN(cells[row], spare), content);
    }
}

VECTORISED void dense_find(Form *form, Value *const *keys, size_t count, Value *found,
                           bool shared) {
    (void)shared;
    const Dense *dense = (const Dense *)form;
    if (!form->schema.has_values) {
        find_content(dense, keys, count, found, CONTENT_BITS);
    } else if (form->wide) {
        find_content(dense, keys, count, found, CONTENT_WIDE);
    } else {
        find_content(dense, keys, count, found, CONTENT_NARROW);
    }
}

void axes_free(Axis *axes, unsigned count) {
    for (unsigned axis = 0; axis < count; axis++) {
        dictionary_free(axes[axis].dictionary);
        axes[axis].dictionary = NULL;
    }
}

static void dense_free(Form *form) {
    Dense *dense = (Dense *)form;
    Memory *memory = form->schema.context->memory;
    axes_free(dense->axes, form->schema.key_width);
    memory_free(memory, dense->cells);
    memory_free(memory, dense);
}

static void dense_locate_values(Form *form, Value *const *keys, size_t count, Word **cells) {
    const Dense *dense = (const Dense *)form;
    size_t numbers[BATCH_ROWS];
    dense_locate(dense, keys, count, numbers);
    for (size_t row = 0; row < count; row++) {
        assert(numbers[row] < dense->cell_count);
        cells[row] = (Word *)dense->cells + numbers[row] * cell_words(form->wide);
    }
}

static const FormMethods DENSE_METHODS = {dense_offer, dense_find, dense_scan, dense_free,
                                          dense_locate_values};

static Dense *dense_without_cells(Schema schema, const Axis *axes, bool wide) {
    Memory *memory = schema.context->memory;
    unsigned worker_count = workers_count(schema.context->workers);
    size_t size =
        sizeof(Dense) + schema.key_width * sizeof(Axis) + worker_count * sizeof(CellClaim);
    Dense *dense = memory_allocate_zeroed(memory, 1, size);
    if (!dense) {
        return NULL;
    }
    dense->form = (Form){&DENSE_METHODS, TABLE_DENSE, schema, wide};
    dense->worker_count = worker_count;
    dense->claims = (CellClaim *)(dense->axes + schema.key_width);
    dense->cell_count = 1;
    for (unsigned axis = schema.key_width; axis-- > 0;) {
        dense->axes[axis] = axes[axis];
        dense->axes[axis].stride = dense->cell_count;
        dense->cell_count *= axes[axis].range.extent;
        if (axes[axis].dictionary) {
            dense->form.kind = TABLE_RENUMBERED;
            axes[axis].dictionary->owner_count++;
        }
    }
    return dense;
}

static Dense *dense_make(Schema schema, const Axis *axes, bool wide, bool is_empty) {
    Dense *dense = dense_without_cells(schema, axes, wide);
    if (!dense) {
        return NULL;
    }
    Memory *memory = schema.context->memory;
    size_t bytes = storage_bytes(dense, dense->cell_count);
    dense->cells = is_empty ? pages_allocate_resident(memory, schema.context->workers, bytes, 1)
                            : memory_allocate(memory, bytes, 1);
    if (!dense->cells) {
        dense_free(&dense->form);
        return NULL;
    }
    return dense;
}

Dense *dense_new(Schema schema, const Axis *axes, bool wide) {
    return dense_make(schema, axes, wide, true);
}

Dense *dense_new_unset(Schema schema, const Axis *axes, bool wide) {
    return dense_make(schema, axes, wide, false);
}

bool dense_is_prefix(const Dense *dense, const Axis *axes) {
    for (unsigned axis = 0; axis < dense->form.schema.key_width; axis++) {
        Range range = axes[axis].range;
        if (axis == 0) {
            range.extent = MIN(range.extent, dense->axes[0].range.extent);
        }
        if (axes[axis].column != dense->axes[axis].column ||
            !range_equal(range, dense->axes[axis].range)) {
            return false;
        }
    }
    return true;
}

Status dense_extend(Dense *dense, size_t extent) {
    size_t cell_count = extent * dense->axes[0].stride;
    void *cells = memory_grow_zeroed(dense->form.schema.context->memory, dense->cells,
                                     storage_bytes(dense, dense->cell_count),
                                     storage_bytes(dense, cell_count));
    TRY_ALLOCATE(cells);
    dense->cells = cells;
    dense->cell_count = cell_count;
    dense->axes[0].range.extent = extent;
    return STATUS_OK;
}

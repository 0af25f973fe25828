#include "eval/table/packed/packed.h"

static Status packed_offer(Form *form, unsigned worker, const Batch *batch, OfferOutcome *outcome) {
    const Packed *packed = (const Packed *)form;
    if (packed->starts) {
        return STATUS_OK;
    }
    RowSet fresh;
    TRY(ascent_add(packed->ascent, worker, batch, &fresh, &outcome->fits));
    if (outcome->fits) {
        outcome->added_count =
            outcome->needs_list ? positions_of(&fresh, outcome->added) : row_set_size(&fresh);
    }
    return STATUS_OK;
}

static size_t packed_read(const Scan *scan, size_t *position, size_t end, Value *const *columns) {
    const Packed *packed = scan->source;
    size_t count = 0;
    while (*position < end && count < BATCH_ROWS) {
        size_t stretch = packed_stretch_at(packed, *position);
        const Block *block = packed->ascent->stretches.items[stretch].block;
        size_t first = *position - packed->starts[stretch];
        size_t taken = MIN(MIN(block->count - first, end - *position), BATCH_ROWS - count);
        for (unsigned column = 0; column < packed->form.schema.key_width; column++) {
            if (columns[column]) {
                block_read(block, column, first, taken, columns[column] + count);
            }
        }
        count += taken;
        *position += taken;
    }
    return count;
}

static Scan packed_scan(const Form *form) {
    const Packed *packed = (const Packed *)form;
    assert(packed->starts);
    return (Scan){.read = packed_read, .source = packed, .extent = packed->ascent->row_count};
}

static void packed_free(Form *form) {
    Packed *packed = (Packed *)form;
    Memory *memory = form->schema.context->memory;
    directory_free(packed->directory);
    ascent_free(packed->ascent);
    memory_free(memory, packed->starts);
    memory_free(memory, packed->landmarks);
    memory_free(memory, packed);
}

static const FormMethods PACKED_METHODS = {packed_offer, packed_find, packed_scan, packed_free,
                                           NULL};

Packed *packed_new(Schema schema, const RunOrder *order) {
    assert(!schema.has_values && schema.key_width == order->width);
    Packed *packed = memory_allocate_zeroed(schema.context->memory, 1, sizeof *packed);
    if (!packed) {
        return NULL;
    }
    packed->form = (Form){&PACKED_METHODS, TABLE_PACKED, schema};
    packed->ascent = ascent_new(schema.context, ASCENT_OF_ROWS, order);
    if (!packed->ascent) {
        packed_free(&packed->form);
        return NULL;
    }
    return packed;
}

Status packed_seal(Packed *packed) {
    if (packed->starts) {
        return STATUS_OK;
    }
    Memory *memory = packed->form.schema.context->memory;
    const Ascent *ascent = packed->ascent;
    memory_free(memory, packed->landmarks);
    TRY_ALLOCATE(packed->landmarks = memory_allocate(
                     memory, (ascent->row_count >> LANDMARK_SHIFT) + 1, sizeof(uint32_t)));
    TRY_ALLOCATE(packed->starts =
                     memory_allocate(memory, ascent->stretches.count + 1, sizeof(size_t)));
    packed->starts[0] = 0;
    for (size_t stretch = 0, landmark = 0; stretch < ascent->stretches.count; stretch++) {
        size_t end = packed->starts[stretch] + ascent->stretches.items[stretch].block->count;
        packed->starts[stretch + 1] = end;
        for (; landmark << LANDMARK_SHIFT < end; landmark++) {
            packed->landmarks[landmark] = (uint32_t)stretch;
        }
    }
    assert(packed->starts[ascent->stretches.count] == ascent->row_count);
    packed->is_direct = ascent->row_count > 0 && directory_is_exact(ascent);
    return STATUS_OK;
}

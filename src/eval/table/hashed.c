#include "eval/table/hashed.h"

#include "base/rows/vectorised.h"
#include "eval/table/mask.h"

/* What a slot holds after its key. */
typedef enum { PAYLOAD_NONE, PAYLOAD_VALUE, PAYLOAD_MASK } Payload;

static inline size_t payload_words(Payload payload, bool wide) {
    return payload == PAYLOAD_VALUE ? cell_words(wide) : payload == PAYLOAD_MASK;
}

/* A batch of keys, ready to be probed. */
typedef struct {
    Hashed *hashed;
    Value *keys[MAX_TABLE_WIDTH]; /* in the masked form, the last is `bases` */
    const Value *last;            /* the values of a function, or the masked column as it came */
    OfferOutcome *outcome;        /* of an offer */
    Value *found;                 /* by a lookup */
    uint64_t hashes[BATCH_ROWS];
    Value bases[BATCH_ROWS];
} Probes;

VECTORISED void prepare(Probes *probes, Hashed *hashed, Value *const *keys, size_t count) {
    unsigned key_width = hashed->shape.key_width;
    probes->hashed = hashed;
    probes->last = keys[key_width - 1];
    memcpy(probes->keys, keys, key_width * sizeof *keys);
    if (hashed->form.kind == TABLE_MASKED) {
        const Value *restrict last = probes->last;
        for (size_t row = 0; row < count; row++) {
            probes->bases[row] = mask_base(last[row]);
        }
        probes->keys[key_width - 1] = probes->bases;
    }
    slots_hash_keys(hashed->shape, probes->keys, count, probes->hashes);
}

SPECIALISED void prefetch_first(SlotShape shape, const Slots *slots, const Probes *probes,
                                const BatchPosition *rows, size_t count) {
    for (size_t next = 0; next < MIN(count, PREFETCH_DISTANCE); next++) {
        __builtin_prefetch(slots_home(slots, shape, probes->hashes[rows[next]]));
    }
}

SPECIALISED Word *probe_next(SlotShape shape, const Slots *slots, const Probes *probes,
                             const BatchPosition *rows, size_t next, size_t count) {
    if (next + PREFETCH_DISTANCE < count) {
        Word *home = slots_home(slots, shape, probes->hashes[rows[next + PREFETCH_DISTANCE]]);
        __builtin_prefetch(home);
        __builtin_prefetch(home + 2 * shape.stride - 1);
    }
    return slots_probe(slots, shape, probes->hashes[rows[next]], probes->keys, rows[next]);
}

/* Gives whether the row is new. A repeat writes nothing, since that would take its line from the
 * other threads' caches. */
SPECIALISED bool insert_row(SlotShape shape, Word *slot, const Probes *probes, BatchPosition row,
                            Payload payload) {
    bool is_new = slot_is_empty(slot);
    if (is_new) {
        slot_fill(slot, shape, probes->keys, row);
    }
    if (payload == PAYLOAD_MASK) {
        Word bit = mask_bit(probes->last[row]);
        is_new = !(slot[slot_key_words(shape)] & bit);
        if (is_new) {
            slot[slot_key_words(shape)] |= bit;
        }
    } else if (payload == PAYLOAD_VALUE && is_new) {
        cell_store(slot, shape.key_width, shape.wide, probes->last[row]);
    } else if (payload == PAYLOAD_VALUE &&
               cell_load(slot, shape.key_width, shape.wide) != probes->last[row]) {
        probes->outcome->clashes[probes->outcome->clash_count++] = row;
    }
    return is_new;
}

SPECIALISED void insert_rows_with(SlotShape shape, Shard *shard, const Probes *probes,
                                  const BatchPosition *rows, size_t count, Payload payload) {
    Slots slots = shard->slots;
    BatchPosition *added = probes->outcome->added + probes->outcome->added_count;
    shape.stride = slot_key_words(shape) + payload_words(payload, shape.wide);
    prefetch_first(shape, &slots, probes, rows, count);
    for (size_t next = 0; next < count; next++) {
        Word *slot = probe_next(shape, &slots, probes, rows, next, count);
        slots.count += slot_is_empty(slot);
        if (insert_row(shape, slot, probes, rows[next], payload)) {
            *added++ = rows[next];
        }
    }
    probes->outcome->added_count = (size_t)(added - probes->outcome->added);
    shard->slots.count = slots.count;
}

SPECIALISED void insert_rows(SlotShape shape, Shard *shard, const Probes *probes,
                             const BatchPosition *rows, size_t count) {
    const Form *form = &probes->hashed->form;
    if (form->kind == TABLE_MASKED) {
        insert_rows_with(shape, shard, probes, rows, count, PAYLOAD_MASK);
    } else if (form->schema.has_values) {
        insert_rows_with(shape, shard, probes, rows, count, PAYLOAD_VALUE);
    } else {
        insert_rows_with(shape, shard, probes, rows, count, PAYLOAD_NONE);
    }
}

/* What the slot that a probe for `row` ended on says about it. */
SPECIALISED Value slot_answer(SlotShape shape, const Probes *probes, const Word *slot, size_t row) {
    const Form *form = &probes->hashed->form;
    if (form->schema.has_values) {
        return cell_load(slot, shape.key_width, shape.wide);
    }
    Word present = form->kind == TABLE_MASKED
                       ? slot[slot_key_words(shape)] & mask_bit(probes->last[row])
                       : slot[0];
    return -(Value)(present == 0) & VALUE_UNDEFINED;
}

SPECIALISED void find_rows(SlotShape shape, const Shard *shard, const Probes *probes,
                           const BatchPosition *rows, size_t count) {
    Slots slots = shard->slots;
    prefetch_first(shape, &slots, probes, rows, count);
    for (size_t next = 0; next < count; next++) {
        const Word *slot = probe_next(shape, &slots, probes, rows, next, count);
        probes->found[rows[next]] = slot_answer(shape, probes, slot, rows[next]);
    }
}

static Status reserve(Hashed *hashed, Shard *shard, size_t wanted) {
    return slots_reserve(&shard->slots, hashed->shape, hashed->form.schema.context->memory, wanted);
}

/* Offers or looks up the rows of one shard, which is locked. */
VECTORISED Status visit_shard(Shard *shard, const Probes *probes, const BatchPosition *rows,
                              size_t count) {
    Hashed *hashed = probes->hashed;
    if (!probes->outcome) {
        SLOTS_SPECIALISE(find_rows, hashed->shape, shard, probes, rows, count);
        return STATUS_OK;
    }
    TRY(reserve(hashed, shard, shard->slots.count + count));
    SLOTS_SPECIALISE(insert_rows, hashed->shape, shard, probes, rows, count);
    return STATUS_OK;
}

/* Shards fill up together. A thread that waits for one to grow can meanwhile grow the next. */
static Status grow_ahead(Hashed *hashed) {
    Status status = STATUS_OK;
    for (unsigned number = 0; status == STATUS_OK && number < hashed->shard_count; number++) {
        Shard *shard = &hashed->shards[number];
        if (lock_try(&shard->lock)) {
            status = reserve(hashed, shard, shard->slots.count + shard->slots.count / 32);
            lock_release(&shard->lock);
        }
    }
    return status;
}

/* Lists each shard's rows, up to `ends`. Four rows are placed before any is stored: a load that may
 * depend on an earlier store waits for it, and on many virtual machines any load does. */
static void deal_rows(const uint64_t *hashes, size_t count, unsigned shard_count,
                      BatchPosition **ends) {
    enum { AT_ONCE = 4 };
    size_t row = 0;
    for (; row + AT_ONCE <= count; row += AT_ONCE) {
        unsigned numbers[AT_ONCE];
        BatchPosition *places[AT_ONCE];
        for (size_t i = 0; i < AT_ONCE; i++) {
            numbers[i] = hash_part(hashes[row + i], shard_count);
            places[i] = ends[numbers[i]];
            for (size_t earlier = 0; earlier < i; earlier++) {
                places[i] += numbers[earlier] == numbers[i];
            }
        }
        for (size_t i = 0; i < AT_ONCE; i++) {
            ends[numbers[i]] = places[i] + 1;
            *places[i] = (BatchPosition)(row + i);
        }
    }
    for (; row < count; row++) {
        *ends[hash_part(hashes[row], shard_count)]++ = (BatchPosition)row;
    }
}

/* Deals the rows out to their shards, and visits each under its lock, the free ones first. */
static Status visit_shards(const Probes *probes, size_t count, unsigned worker) {
    Hashed *hashed = probes->hashed;
    unsigned shard_count = hashed->shard_count;
    BatchPosition rows[MOST_SHARDS][BATCH_ROWS + CACHE_LINE / sizeof(BatchPosition)];
    BatchPosition *ends[MOST_SHARDS];
    for (unsigned number = 0; number < shard_count; number++) {
        ends[number] = rows[number];
    }
    if (shard_count == 1) {
        for (size_t row = 0; row < count; row++) {
            rows[0][row] = (BatchPosition)row;
        }
        ends[0] = rows[0] + count;
    } else {
        deal_rows(probes->hashes, count, shard_count, ends);
    }
    Status status = STATUS_OK;
    for (unsigned spins = 0; status == STATUS_OK && count > 0;) {
        for (unsigned turn = 0; status == STATUS_OK && turn < shard_count; turn++) {
            /* Keeping to one order from different starts, workers seldom meet. */
            unsigned number = (turn + worker * 5) & (shard_count - 1);
            Shard *shard = &hashed->shards[number];
            size_t own = (size_t)(ends[number] - rows[number]);
            if (own > 0 && lock_try(&shard->lock)) {
                status = visit_shard(shard, probes, rows[number], own);
                lock_release(&shard->lock);
                count -= own;
                ends[number] = rows[number];
            }
        }
        if (status == STATUS_OK && count > 0) {
            lock_pause(&spins);
            status = spins == SPINS_BEFORE_YIELD && probes->outcome ? grow_ahead(hashed) : status;
        }
    }
    return status;
}

static Status hashed_offer(Form *form, unsigned worker, const Batch *batch, OfferOutcome *outcome) {
    outcome->fits = form->wide || batch_is_narrow(batch);
    if (!outcome->fits) {
        return STATUS_OK;
    }
    Probes probes;
    prepare(&probes, (Hashed *)form, batch->columns, batch->count);
    probes.last = batch->columns[batch->width - 1];
    probes.outcome = outcome;
    probes.found = NULL;
    return visit_shards(&probes, batch->count, worker);
}

SPECIALISED void find_unlocked(SlotShape shape, const Probes *probes, size_t count) {
    const Shard *shards = probes->hashed->shards;
    unsigned shard_count = probes->hashed->shard_count;
    for (size_t ahead = 0; ahead < count + PREFETCH_DISTANCE; ahead++) {
        if (ahead < count) {
            uint64_t hash = probes->hashes[ahead];
            __builtin_prefetch(
                slots_home(&shards[hash_part(hash, shard_count)].slots, shape, hash));
        }
        if (ahead >= PREFETCH_DISTANCE) {
            size_t row = ahead - PREFETCH_DISTANCE;
            uint64_t hash = probes->hashes[row];
            const Slots *slots = &shards[hash_part(hash, shard_count)].slots;
            const Word *slot = slots_probe(slots, shape, hash, probes->keys, row);
            probes->found[row] = slot_answer(shape, probes, slot, row);
        }
    }
}

static void hashed_find(Form *form, Value *const *keys, size_t count, Value *found, bool shared) {
    Probes probes;
    prepare(&probes, (Hashed *)form, keys, count);
    probes.outcome = NULL;
    probes.found = found;
    if (shared) {
        /* Only offers can fail. */
        (void)visit_shards(&probes, count, 0);
    } else {
        SLOTS_SPECIALISE(find_unlocked, probes.hashed->shape, &probes, count);
    }
}

static void hashed_free(Form *form) {
    Hashed *hashed = (Hashed *)form;
    Memory *memory = form->schema.context->memory;
    for (unsigned number = 0; number < hashed->shard_count; number++) {
        memory_free(memory, hashed->shards[number].slots.words);
    }
    memory_free(memory, hashed);
}

static void hashed_locate_values(Form *form, Value *const *keys, size_t count, Word **cells) {
    const Hashed *hashed = (const Hashed *)form;
    uint64_t hashes[BATCH_ROWS];
    slots_hash_keys(hashed->shape, keys, count, hashes);
    for (size_t row = 0; row < count; row++) {
        const Slots *slots = &hashed->shards[hash_part(hashes[row], hashed->shard_count)].slots;
        Word *slot = slots_probe(slots, hashed->shape, hashes[row], keys, row);
        assert(!slot_is_empty(slot));
        cells[row] = slot + slot_key_words(hashed->shape);
    }
}

static const FormMethods HASHED_METHODS = {hashed_offer, hashed_find, hashed_scan, hashed_free,
                                           hashed_locate_values};

Hashed *hashed_new(Schema schema, HashedPlan plan) {
    Memory *memory = schema.context->memory;
    Hashed *hashed =
        memory_allocate_zeroed(memory, 1, sizeof *hashed + plan.shard_count * sizeof(Shard));
    if (!hashed) {
        return NULL;
    }
    assert(!(schema.has_values && plan.masked));
    Payload of_relation = plan.masked ? PAYLOAD_MASK : PAYLOAD_NONE;
    Payload payload = schema.has_values ? PAYLOAD_VALUE : of_relation;
    TableForm kind = plan.masked ? TABLE_MASKED : TABLE_HASHED;
    hashed->form = (Form){&HASHED_METHODS, kind, schema, plan.wide};
    hashed->shape =
        slot_shape(memory, schema.key_width, plan.wide, payload_words(payload, plan.wide));
    hashed->shard_count = plan.shard_count;
    for (unsigned number = 0; number < plan.shard_count; number++) {
        Shard *shard = &hashed->shards[number];
        if (reserve(hashed, shard, plan.expected_slots / plan.shard_count) != STATUS_OK) {
            hashed_free(&hashed->form);
            return NULL;
        }
    }
    return hashed;
}

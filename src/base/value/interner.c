#include "base/value/interner.h"

#include <glib.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/memory/pages.h"
#include "base/rows/vectorised.h"
#include "base/thread/spin.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define MOST_STRINGS ((size_t)1 << 31)
#define NOT_FOUND SIZE_MAX

enum { FEWEST_STRINGS = 16, WHOLE_INDEX_RATIO = 16, LOOKAHEAD = 8 };

/* Strings are looked up a block at a time, few enough for their pages to stay in the TLB. The new
 * ones of a group get consecutive numbers. */
enum { BLOCK = 48, GROUP = 1024 };

/* An open-addressed table. A slot is zero, or a string's number plus one above as many low bits
 * of its hash as that leaves room for. The high bits choose the slot.
 *
 * A reader may still be in an index that was outgrown. That is retired but not freed, so the reader
 * at worst finds nothing, and looks again under the lock. */
typedef struct InternerIndex {
    struct InternerIndex *outgrown;
    size_t capacity;
    size_t most;
    unsigned hash_bits;
    uint32_t hash_mask;
    bool is_whole; /* it has the ancestors' strings too, which saves looking there */
    _Atomic uint32_t *slots;
} StringIndex;

/* A string on its way through the index. */
typedef struct {
    InternerEntry entry;
    uint32_t hash;
    uint32_t position; /* where probing goes on */
} Probe;

void interner_init(Interner *interner, Memory *memory, const Interner *parent) {
    *interner = (Interner){
        .memory = memory,
        .parent = parent,
        .first = parent ? interner_count(parent) : 0,
        .long_strings = {.memory = memory},
    };
    pthread_mutex_init(&interner->lock, NULL);
}

void interner_clear(Interner *interner) {
    for (StringIndex *index = atomic_load(&interner->index); index;) {
        StringIndex *outgrown = index->outgrown;
        memory_free(interner->memory, index->slots);
        memory_free(interner->memory, index);
        index = outgrown;
    }
    for (unsigned segment = 0; segment < INTERNER_SEGMENTS; segment++) {
        memory_free(interner->memory, interner->segments[segment]);
    }
    arena_clear(&interner->long_strings);
    pthread_mutex_destroy(&interner->lock);
}

static ALWAYS_INLINE uint64_t load(const char *bytes, size_t size) {
    uint64_t word = 0;
    memcpy(&word, bytes, size);
    return word;
}

/* Overlapping loads pad a short string without reading past its end. */
static ALWAYS_INLINE InternerEntry entry_for(Text text) {
    const char *bytes = text.bytes;
    size_t length = text.length;
    if (length > INTERNER_INLINE_BYTES) {
        return (InternerEntry){{(uintptr_t)bytes, length | INTERNER_LONG_MARK}};
    }
    InternerEntry entry = {{0, (uint64_t)length << 56}};
    if (length >= 8) {
        entry.words[0] = load(bytes, 8);
        entry.words[1] |= load(bytes + length - 8, 8) >> 8 >> (15 - length) * 8;
    } else if (length >= 4) {
        entry.words[0] = load(bytes, 4) | load(bytes + length - 4, 4) << (length - 4) * 8;
    } else if (length > 0) {
        entry.words[0] = load(bytes, 1) | load(bytes + length / 2, 1) << length / 2 * 8 |
                         load(bytes + length - 1, 1) << (length - 1) * 8;
    }
    return entry;
}

static ALWAYS_INLINE bool is_long(const InternerEntry *entry) {
    return entry->words[1] >= INTERNER_LONG_MARK;
}

static ALWAYS_INLINE bool entries_equal(const InternerEntry *left, const InternerEntry *right) {
    return left->words[1] == right->words[1] &&
           (left->words[0] == right->words[0] ||
            (is_long(left) && memcmp((const void *)(uintptr_t)left->words[0],
                                     (const void *)(uintptr_t)right->words[0],
                                     left->words[1] ^ INTERNER_LONG_MARK) == 0));
}

static ALWAYS_INLINE uint32_t home_of(size_t capacity, uint32_t hash) {
    return (uint32_t)(hash * (uint64_t)capacity >> 32);
}

static __attribute__((noinline)) uint64_t hash_long(InternerEntry entry) {
    return XXH3_64bits((const void *)(uintptr_t)entry.words[0],
                       entry.words[1] ^ INTERNER_LONG_MARK);
}

static ALWAYS_INLINE Probe probe_for(size_t capacity, InternerEntry entry) {
    uint64_t hash = is_long(&entry) ? hash_long(entry) : XXH3_64bits(&entry, sizeof entry);
    return (Probe){entry, (uint32_t)hash, home_of(capacity, (uint32_t)hash)};
}

static ALWAYS_INLINE uint32_t slot_at(const StringIndex *index, size_t position) {
    return atomic_load_explicit(&index->slots[position], memory_order_acquire);
}

static ALWAYS_INLINE bool slot_has_hash(const StringIndex *index, uint32_t slot, uint32_t hash) {
    return ((slot ^ hash) & index->hash_mask) == 0;
}

static ALWAYS_INLINE size_t slot_number(const StringIndex *index, uint32_t slot) {
    return (slot >> index->hash_bits) - 1;
}

static ALWAYS_INLINE void advance(const StringIndex *index, Probe *probe) {
    probe->position = probe->position + 1 == index->capacity ? 0 : probe->position + 1;
}

static ALWAYS_INLINE const StringIndex *current_index(const Interner *interner) {
    static _Atomic uint32_t empty_slot;
    static const StringIndex EMPTY = {.capacity = 1, .slots = &empty_slot};
    const StringIndex *index = atomic_load_explicit(&interner->index, memory_order_acquire);
    return index ? index : &EMPTY;
}

/* Without a match, leaves the probe at an empty slot. */
static ALWAYS_INLINE size_t find(const Interner *interner, const StringIndex *index, Probe *probe) {
    for (uint32_t slot; (slot = slot_at(index, probe->position)); advance(index, probe)) {
        if (slot_has_hash(index, slot, probe->hash) &&
            entries_equal(interner_find(interner, slot_number(index, slot)), &probe->entry)) {
            return slot_number(index, slot);
        }
    }
    return NOT_FOUND;
}

static ALWAYS_INLINE size_t find_inherited(const Interner *interner, const Probe *wanted) {
    size_t number = NOT_FOUND;
    while (number == NOT_FOUND && (interner = interner->parent)) {
        const StringIndex *index = current_index(interner);
        Probe probe = {wanted->entry, wanted->hash, home_of(index->capacity, wanted->hash)};
        number = find(interner, index, &probe);
    }
    return number;
}

static ALWAYS_INLINE void fill_slot(const StringIndex *index, const Probe *probe, size_t number) {
    uint32_t slot = (probe->hash & index->hash_mask) | (uint32_t)(number + 1) << index->hash_bits;
    atomic_store_explicit(&index->slots[probe->position], slot, memory_order_release);
}

static void index_entries(const Interner *interner, const StringIndex *index) {
    size_t total = interner_count(interner);
    Probe probes[BLOCK];
    for (size_t first = index->is_whole ? 0 : interner->first; first < total; first += BLOCK) {
        size_t count = MIN(total - first, BLOCK);
        for (size_t at = 0; at < count; at++) {
            probes[at] = probe_for(index->capacity, *interner_find(interner, first + at));
            __builtin_prefetch(&index->slots[probes[at].position], 1);
        }
        for (size_t at = 0; at < count; at++) {
            while (slot_at(index, probes[at].position)) {
                advance(index, &probes[at]);
            }
            fill_slot(index, &probes[at], first + at);
        }
    }
}

/* The lock is held from here on. A small index is kept sparse, since probing it is bound by
 * mispredicted branches and not by memory. */
static Status reserve_slots(Interner *interner, size_t more, Workers *workers) {
    StringIndex *old = atomic_load_explicit(&interner->index, memory_order_relaxed);
    size_t wanted = atomic_load_explicit(&interner->count, memory_order_relaxed) + more;
    if (old && wanted <= old->most) {
        return STATUS_OK;
    }
    size_t capacity = 2 * MAX(wanted, old ? old->most * 3 / 2 : FEWEST_STRINGS);
    capacity = MIN(capacity, UINT32_MAX);
    bool is_small = capacity < (size_t)1 << 16;
    capacity *= is_small ? 4 : 1;
    /* More strings than slots can number are refused like any other excess. */
    size_t slot_count = interner->first + wanted > MOST_STRINGS ? SIZE_MAX : capacity;
    StringIndex *index = memory_allocate(interner->memory, 1, sizeof *index);
    TRY_ALLOCATE(index);
    size_t most = MIN(is_small ? capacity / 8 : capacity / 10 * 7, MOST_STRINGS - interner->first);
    unsigned hash_bits = 32 - g_bit_storage(interner->first + most);
    *index = (StringIndex){
        .outgrown = old,
        .capacity = capacity,
        .most = most,
        .hash_bits = hash_bits,
        .hash_mask = ((uint32_t)1 << hash_bits) - 1,
        .is_whole = interner->first <= most / WHOLE_INDEX_RATIO,
        .slots = pages_allocate_resident(interner->memory, workers, slot_count, sizeof(uint32_t))};
    if (!index->slots) {
        memory_free(interner->memory, index);
        return STATUS_LIMIT;
    }
    index_entries(interner, index);
    atomic_store_explicit(&interner->index, index, memory_order_release);
    if (old) {
        memory_retire(interner->memory, old->slots);
    }
    return STATUS_OK;
}

static Status reserve_entries(Interner *interner, size_t more) {
    size_t wanted = atomic_load_explicit(&interner->count, memory_order_relaxed) + more;
    size_t length = (size_t)1 << INTERNER_FIRST_SEGMENT_BITS;
    for (size_t segment = 0, held = 0; held < wanted; segment++, held += length, length *= 2) {
        if (!interner->segments[segment]) {
            interner->segments[segment] =
                memory_allocate(interner->memory, length, sizeof(InternerEntry));
            TRY_ALLOCATE(interner->segments[segment]);
        }
    }
    return STATUS_OK;
}

static Status keep_bytes(Interner *interner, InternerEntry *entry) {
    size_t length = entry->words[1] ^ INTERNER_LONG_MARK;
    void *copy = arena_allocate(&interner->long_strings, length, 1);
    TRY_ALLOCATE(copy);
    entry->words[0] = (uintptr_t)memcpy(copy, (const void *)(uintptr_t)entry->words[0], length);
    return STATUS_OK;
}

/* Strings that are being looked for. Once searched, it lists those that were not found. */
typedef struct {
    const StringIndex *searched;
    size_t count;
    Probe *probes;
    uint16_t *places; /* of each one's value */
    Value *values;
} Wanted;

static ALWAYS_INLINE Value string_value(size_t number) {
    return (Value)number << VALUE_TAG_BITS | VALUE_TAG_STRING;
}

/* Another thread may have added some of them since the search. `*own` counts the entries. */
static ALWAYS_INLINE Status append_wanted(Interner *interner, Wanted wanted, size_t *own) {
    const StringIndex index = *current_index(interner);
    for (size_t at = 0; index.slots != wanted.searched->slots && at < wanted.count; at++) {
        wanted.probes[at].position = home_of(index.capacity, wanted.probes[at].hash);
    }
    for (size_t at = 0; at < wanted.count; at++) {
        const Probe *ahead = &wanted.probes[MIN(at + LOOKAHEAD, wanted.count - 1)];
        __builtin_prefetch(&index.slots[ahead->position], 1);
        Probe probe = wanted.probes[at];
        size_t number = find(interner, &index, &probe);
        if (number == NOT_FOUND) {
            TRY(is_long(&probe.entry) ? keep_bytes(interner, &wanted.probes[at].entry) : STATUS_OK);
            *interner_entry(interner, *own) = wanted.probes[at].entry;
            number = interner->first + (*own)++;
            fill_slot(&index, &probe, number);
        }
        wanted.values[wanted.places[at]] = string_value(number);
    }
    return STATUS_OK;
}

/* After the entries from `first` up to `end` were written, and outside the lock. */
static void prepare_entries(const Interner *interner, size_t first, size_t end) {
    size_t shift = (size_t)1 << INTERNER_FIRST_SEGMENT_BITS;
    size_t segment_end = ((size_t)1 << g_bit_storage(first + shift)) - shift;
    if (first < end && end < segment_end) {
        const InternerEntry *entry = interner_entry(interner, first);
        pages_prepare_next(entry, entry + (end - first), entry + (segment_end - first));
    }
}

VECTORISED Status add_wanted(Interner *interner, const Wanted *wanted) {
    spin_lock(&interner->lock);
    size_t own = atomic_load_explicit(&interner->count, memory_order_relaxed);
    const size_t before = own;
    Status status = reserve_slots(interner, wanted->count, NULL);
    status = status == STATUS_OK ? reserve_entries(interner, wanted->count) : status;
    status = status == STATUS_OK ? append_wanted(interner, *wanted, &own) : status;
    atomic_store_explicit(&interner->count, own, memory_order_relaxed);
    pthread_mutex_unlock(&interner->lock);
    prepare_entries(interner, before, own);
    return status;
}

Status interner_expect(Interner *interner, size_t count, Workers *workers) {
    spin_lock(&interner->lock);
    count = MIN(count, MOST_STRINGS);
    Status status = count > 0 ? reserve_slots(interner, count, workers) : STATUS_OK;
    atomic_store(&interner->expected_count, interner_count(interner) + count);
    pthread_mutex_unlock(&interner->lock);
    return status;
}

Status interner_add(Interner *interner, Text text, size_t *number) {
    const StringIndex *index = current_index(interner);
    Probe probe = probe_for(index->capacity, entry_for(text));
    *number = find(interner, index, &probe);
    if (*number == NOT_FOUND && !index->is_whole) {
        *number = find_inherited(interner, &probe);
    }
    if (*number == NOT_FOUND) {
        Value value = 0;
        TRY(add_wanted(interner, &(Wanted){index, 1, &probe, &(uint16_t){0}, &value}));
        *number = (size_t)value >> VALUE_TAG_BITS;
    }
    return STATUS_OK;
}

/* Moves each probe on to the slot that is likely to decide it, and brings that into the cache with
 * its entry and its bytes. A loop that only loads has many misses under way at once, and a load,
 * unlike a prefetch, is never dropped. Gives false if every probe ends at an empty slot. */
static ALWAYS_INLINE bool fetch(const Interner *interner, const StringIndex *index, Probe *probes,
                                size_t count) {
    uint32_t slots[BLOCK];
    for (size_t at = 0; at < count; at++) {
        slots[at] = slot_at(index, probes[at].position);
    }
    const InternerEntry *likely[BLOCK];
    size_t likely_count = 0;
    for (size_t at = 0; at < count; at++) {
        uint32_t slot = slots[at];
        while (slot && !slot_has_hash(index, slot, probes[at].hash)) {
            advance(index, &probes[at]);
            slot = slot_at(index, probes[at].position);
        }
        if (slot) {
            likely[likely_count] = interner_find(interner, slot_number(index, slot));
            __builtin_prefetch(likely[likely_count++]);
        }
    }
    for (size_t at = 0; at < likely_count; at++) {
        __builtin_prefetch(interner_entry_text(likely[at], likely[at]->words[1]).bytes);
    }
    return likely_count > 0;
}

/* Gives values to the known texts from `first` up to `end`, and lists the others. */
VECTORISED void search_block(const Interner *interner, const Text *texts, size_t first, size_t end,
                             Wanted *wanted) {
    const StringIndex index = *wanted->searched;
    Value *values = wanted->values;
    Probe *probes = wanted->probes + wanted->count;
    uint16_t *places = wanted->places + wanted->count;
    size_t count = 0;
    for (size_t place = first; place < end; place++) {
        if (texts[place].bytes) {
            probes[count] = probe_for(index.capacity, entry_for(texts[place]));
            __builtin_prefetch(&index.slots[probes[count].position]);
            places[count++] = (uint16_t)place;
        } else {
            values[place] = VALUE_UNDEFINED;
        }
    }
    if (!fetch(interner, &index, probes, count) && index.is_whole) {
        wanted->count += count;
        return;
    }
    size_t missing = 0;
    for (size_t at = 0; at < count; at++) {
        size_t number = find(interner, &index, &probes[at]);
        if (number == NOT_FOUND && !index.is_whole) {
            number = find_inherited(interner, &probes[at]);
        }
        if (number != NOT_FOUND) {
            values[places[at]] = string_value(number);
        } else if (missing++ != at) {
            probes[missing - 1] = probes[at];
            places[missing - 1] = places[at];
        }
    }
    wanted->count += missing;
}

static Status add_group(Interner *interner, const Text *texts, size_t count, Value *values) {
    Probe probes[GROUP];
    uint16_t places[GROUP];
    Wanted wanted = {current_index(interner), 0, probes, places, values};
    for (size_t first = 0; first < count; first += BLOCK) {
        search_block(interner, texts, first, MIN(first + BLOCK, count), &wanted);
    }
    return wanted.count > 0 ? add_wanted(interner, &wanted) : STATUS_OK;
}

Status interner_add_strings(Interner *interner, const Text *texts, size_t count, Value *values) {
    for (size_t first = 0; first < count; first += GROUP) {
        TRY(add_group(interner, texts + first, MIN(count - first, GROUP), values + first));
    }
    return STATUS_OK;
}

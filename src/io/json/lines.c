/* The format JSON Lines: each line is an object, and its keys are columns. */
#include "io/csv/records.h"

#include <assert.h>

#include "io/json/object.h"
#include "io/json/write.h"
#include "io/read/names.h"

enum { REMEMBERED_KEYS = 64 };

static_assert(MAX_WIDTH <= UINT8_MAX + 1, "a KeyUse holds columns in bytes");

static const CellFault FAULT_JSON_SYNTAX = {"is not one JSON object",
                                            "put one whole object on each line", .is_of_row = true};
static const CellFault FAULT_JSON_NESTED = {"is an array or object, not a single value",
                                            "flatten it"};
static const CellFault FAULT_JSON_KEY_TWICE = {"is a second value for this key",
                                               "keep one of them"};

typedef enum { MATCH_NONE, MATCH_ALIKE, MATCH_EXACT } Match;

/* The columns that a key names. */
typedef struct {
    Text key;
    unsigned count;
    uint8_t columns[MAX_WIDTH];
} KeyUse;

/* Lines mostly repeat their keys in order, so the last key at each place is remembered. */
typedef struct {
    const TableSchema *schema;
    KeyUse uses[REMEMBERED_KEYS];
} KeyCache;

static const KeyUse *look_up(KeyCache *cache, size_t place, Text key) {
    KeyUse *use = &cache->uses[place % REMEMBERED_KEYS];
    if (use->key.bytes && text_equals(use->key, key)) {
        return use;
    }
    use->key = key;
    use->count = 0;
    for (unsigned column = 0; column < cache->schema->width; column++) {
        if (names_are_alike(text_of(cache->schema->columns[column].name), key)) {
            use->columns[use->count++] = (uint8_t)column;
        }
    }
    return use;
}

typedef struct {
    Match match;
    bool is_doubled;
    JsonValue value;
} Found;

static Status find_members(Cells *cells, KeyCache *cache, JsonObject *object, Found *found) {
    JsonValue key;
    JsonValue value;
    for (size_t place = 0; json_next_member(object, &key, &value); place++) {
        TRY(json_unescape(&cells->scratch, &key));
        const KeyUse *use = look_up(cache, place, key.text);
        for (unsigned i = 0; i < use->count; i++) {
            unsigned column = use->columns[i];
            bool is_exact = text_equals(text_of(cache->schema->columns[column].name), key.text);
            Match match = is_exact ? MATCH_EXACT : MATCH_ALIKE;
            if (is_exact || found[column].match != MATCH_EXACT) {
                found[column] = (Found){match, match == found[column].match, value};
            }
        }
    }
    return STATUS_OK;
}

static Status take_row(Cells *cells, KeyCache *cache, size_t row) {
    const unsigned width = cache->schema->width;
    Text line = chunk_record(cells->chunk, cells->records[row]);
    JsonObject object = {.rest = line};
    Found found[MAX_WIDTH];
    for (unsigned column = 0; column < width; column++) {
        found[column] = (Found){.value.text = {line.bytes, 0}};
    }
    if (!cells->faults[row].fault) {
        TRY(find_members(cells, cache, &object, found));
    }
    if (object.is_broken) {
        cells_blame(cells, row, 0, &FAULT_JSON_SYNTAX, line);
    }
    for (unsigned column = 0; column < width; column++) {
        JsonValue *value = &found[column].value;
        TRY(json_unescape(&cells->scratch, value));
        cells->columns[column].texts[row] = value->text;
        cells->columns[column].is_native[row] = value->kind == JSON_NUMBER;
        if (found[column].is_doubled || value->kind == JSON_NESTED) {
            const CellFault *fault =
                found[column].is_doubled ? &FAULT_JSON_KEY_TWICE : &FAULT_JSON_NESTED;
            cells_blame(cells, row, column, fault, value->text);
        }
    }
    return STATUS_OK;
}

/* An absent key is an empty cell. */
static Status take(Cells *cells) {
    uint32_t first_cells[BATCH_ROWS];
    records_take(cells, first_cells);
    KeyCache cache = {.schema = cells->layout->schema};
    for (size_t row = 0; row < cells->count; row++) {
        TRY(take_row(cells, &cache, row));
    }
    return STATUS_OK;
}

typedef struct {
    const Layout *layout;
    Chunk chunk;
    Arena scratch;
    GPtrArray *keys; /* the first ones, and all that name a column; no two are alike */
    bool is_seen[MAX_WIDTH];
    unsigned seen_count;
    bool has_object;
    bool has_text;
} KeySearch;

static void note_key(KeySearch *search, Text key) {
    const TableSchema *schema = search->layout->schema;
    bool is_wanted = search->keys->len < REMEMBERED_KEYS && key.length < MAX_NAME_SIZE;
    for (unsigned column = 0; column < schema->width; column++) {
        if (!search->is_seen[column] &&
            names_are_alike(text_of(schema->columns[column].name), key)) {
            search->is_seen[column] = true;
            search->seen_count++;
            is_wanted = true;
        }
    }
    for (guint i = 0; is_wanted && i < search->keys->len; i++) {
        is_wanted = !names_are_alike(text_of(search->keys->pdata[i]), key);
    }
    if (is_wanted) {
        g_ptr_array_add(search->keys, g_strndup(key.bytes, key.length));
    }
}

static bool is_complete(const KeySearch *search) {
    return search->has_object && search->seen_count == search->layout->schema->width;
}

static Status search_keys(KeySearch *search) {
    Chunk *chunk = &search->chunk;
    RecordPosition position = search->layout->first_row;
    while (!is_complete(search) && position.offset < chunk->file->size) {
        TRY(context_poll(chunk->context));
        TRY(chunk_load(chunk, &position, position.offset + CHUNK_SIZE));
        for (uint32_t i = 0; !is_complete(search) && i < chunk->scan.record_count; i++) {
            JsonObject object = {.rest = chunk_record(chunk, i)};
            JsonValue key;
            JsonValue value;
            while (json_next_member(&object, &key, &value)) {
                TRY(json_unescape(&search->scratch, &key));
                note_key(search, key.text);
                search->has_object = true;
            }
            search->has_text |= !record_is_blank(chunk, i);
            /* Reading the rows will report this line. */
            if (chunk_shape(chunk, i) == RECORD_ENDLESS) {
                search->has_object = true;
                search->seen_count = search->layout->schema->width;
            }
        }
        arena_clear(&search->scratch);
    }
    return STATUS_OK;
}

static Status refuse_keys(KeySearch *search) {
    const Layout *layout = search->layout;
    if (!search->has_object) {
        return diagnostics_error(
            layout->context->diagnostics, STATUS_DATA, layout->schema->location, "%s %s",
            layout->input->label,
            search->has_text ? "is not JSON Lines; put one whole object on each line, with no "
                               "array around them, as `jq -c '.[]'` does"
                             : "is empty; check the export that wrote it");
    }
    unsigned positions[MAX_WIDTH];
    g_ptr_array_add(search->keys, NULL);
    return names_locate(layout->context, layout->schema, (const char *const *)search->keys->pdata,
                        layout->input->label, positions);
}

/* Reads until each declared column has been a key of some line; one that never is, is missing. */
static Status find_layout(Layout *layout) {
    records_set_layout(layout, (RecordLayout){WHOLE_LINES, .width = 1});
    KeySearch search = {layout,
                        {layout->context, &layout->input->file, WHOLE_LINES},
                        {.memory = layout->context->memory},
                        g_ptr_array_new_with_free_func(g_free)};
    Status status = search_keys(&search);
    if (status == STATUS_OK && !is_complete(&search)) {
        status = refuse_keys(&search);
    }
    g_ptr_array_unref(search.keys);
    arena_clear(&search.scratch);
    chunk_free(&search.chunk);
    return status;
}

static bool recognises(Text head) {
    return text_starts_with(text_trim(head), LITERAL("{"));
}

const Format JSON_LINES_FORMAT = {
    .endings = {".jsonl", ".ndjson", ".json"},
    .recognises = recognises,
    .is_utf8 = true,
    .has_lines = true,
    .chunks = &RECORD_CHUNKS,
    .find_layout = find_layout,
    .take = take,
    .write = json_write_lines,
};

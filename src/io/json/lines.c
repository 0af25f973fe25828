/* The format JSON Lines: each line is an object, and its keys are columns. A column such as
 * `payer.id` may also be a path into objects. */
#include "io/json/lines.h"

#include <assert.h>

#include "io/csv/records.h"
#include "io/json/object.h"
#include "io/json/write.h"
#include "io/read/names.h"

enum { REMEMBERED_KEYS = 64 };

static_assert(MAX_WIDTH <= UINT8_MAX + 1, "a KeyUse holds columns in bytes");

static const CellFault FAULT_JSON_SYNTAX = {
    "is not one JSON object", "make each line, or each element of the array, one whole object",
    .is_of_row = true};
static const CellFault FAULT_JSON_NESTED = {
    "is an array or object, not a single value",
    "name a key inside an object as \"outer.inner\", or flatten it"};
static const CellFault FAULT_JSON_PATH = {"is an array, which a dotted path does not enter",
                                          "flatten it"};
static const CellFault FAULT_JSON_KEY_TWICE = {"is a second value for this key",
                                               "keep one of them"};

/* A higher one wins, so a key with a dot in it wins over a path. */
typedef enum {
    MATCH_NONE = 0,
    MATCH_ALIKE_PATH = 1,
    MATCH_EXACT_PATH = 2,
    MATCH_ALIKE = 3,
    MATCH_EXACT = 4,
} Match;

/* The columns that a key names, or whose path it starts. */
typedef struct {
    Text key;
    unsigned count;
    uint8_t columns[MAX_WIDTH];
    bool starts_path[MAX_WIDTH];
} KeyUse;

/* The length of the part of `path`, up to some dot, that `key` names; or 0. */
static size_t measure_step(Text path, Text key) {
    for (size_t i = 1; i + 1 < path.length; i++) {
        if (path.bytes[i] == '.' && names_are_alike((Text){path.bytes, i}, key)) {
            return i;
        }
    }
    return 0;
}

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
        Text name = text_of(cache->schema->columns[column].name);
        bool is_named = names_are_alike(name, key);
        if (is_named || measure_step(name, key) > 0) {
            use->starts_path[use->count] = !is_named;
            use->columns[use->count++] = (uint8_t)column;
        }
    }
    return use;
}

typedef struct {
    Match match;
    const CellFault *fault;
    JsonValue value;
} Found;

static void offer(Found *found, Match match, JsonValue value) {
    if (match == found->match) {
        *found = (Found){match, &FAULT_JSON_KEY_TWICE, value};
    } else if (match > found->match) {
        *found = (Found){match, value.kind == JSON_NESTED ? &FAULT_JSON_NESTED : NULL, value};
    }
}

/* What is left of a column's path, and how well the keys so far have matched it. */
typedef struct {
    Text rest;
    Match match;
} JsonPath;

static JsonPath take_step(JsonPath path, size_t length, Text key) {
    return (JsonPath){text_from(path.rest, MIN(length + 1, path.rest.length)),
                      text_equals((Text){path.rest.bytes, length}, key) ? path.match
                                                                        : MATCH_ALIKE_PATH};
}

/* Looks for the rest of the path in a member whose key may start it. */
static Status follow_path(Arena *scratch, JsonPath path, Text outer_key, JsonValue outer,
                          Found *found) {
    size_t step = outer.kind == JSON_NESTED ? measure_step(path.rest, outer_key) : 0;
    if (step == 0) {
        return STATUS_OK;
    }
    path = take_step(path, step, outer_key);
    JsonObject object = {.rest = outer.text};
    JsonValue key;
    JsonValue value;
    while (json_next_member(&object, &key, &value)) {
        TRY(json_unescape(scratch, &key));
        if (names_are_alike(path.rest, key.text)) {
            offer(found, take_step(path, path.rest.length, key.text).match, value);
        } else {
            TRY(follow_path(scratch, path, key.text, value, found));
        }
    }
    if (object.is_broken && path.match >= found->match) {
        bool is_array = outer.text.bytes[0] == '[';
        *found = (Found){path.match, is_array ? &FAULT_JSON_PATH : &FAULT_JSON_SYNTAX, outer};
    }
    return STATUS_OK;
}

static JsonPath path_of(const Column *column) {
    return (JsonPath){text_of(column->name), MATCH_EXACT_PATH};
}

static Status find_members(Cells *cells, KeyCache *cache, JsonObject *object, Found *found) {
    JsonValue key;
    JsonValue value;
    for (size_t place = 0; json_next_member(object, &key, &value); place++) {
        TRY(json_unescape(&cells->scratch, &key));
        const KeyUse *use = look_up(cache, place, key.text);
        for (unsigned i = 0; i < use->count; i++) {
            unsigned column = use->columns[i];
            JsonPath path = path_of(&cache->schema->columns[column]);
            if (use->starts_path[i]) {
                TRY(follow_path(&cells->scratch, path, key.text, value, &found[column]));
            } else {
                offer(&found[column], text_equals(path.rest, key.text) ? MATCH_EXACT : MATCH_ALIKE,
                      value);
            }
        }
    }
    return STATUS_OK;
}

static Status take_row(Cells *cells, KeyCache *cache, size_t row) {
    const unsigned width = cache->schema->width;
    Text line = chunk_record(cells->chunk, cells->records[row]);
    text_take(&line, BYTE_ORDER_MARK);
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
        if (found[column].fault) {
            cells_blame(cells, row, column, found[column].fault, value->text);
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

/* Notes the members of an object as `outer.inner`, for the advice about a missing column. */
static void note_inner_keys(KeySearch *search, Text outer_key, JsonValue outer) {
    JsonObject object = {.rest = outer.text};
    JsonValue key;
    JsonValue value;
    while (search->keys->len < REMEMBERED_KEYS && json_next_member(&object, &key, &value)) {
        g_autofree char *path =
            g_strdup_printf("%.*s.%.*s", (int)MIN(outer_key.length, MAX_NAME_SIZE), outer_key.bytes,
                            (int)MIN(key.text.length, MAX_NAME_SIZE), key.text.bytes);
        note_key(search, text_of(path));
    }
}

static Status note_member(KeySearch *search, Text key, JsonValue value) {
    const TableSchema *schema = search->layout->schema;
    note_key(search, key);
    if (value.kind != JSON_NESTED) {
        return STATUS_OK;
    }
    for (const Column *column = schema->columns; column < schema->columns + schema->width;
         column++) {
        Found found = {0};
        TRY(follow_path(&search->scratch, path_of(column), key, value, &found));
        if (found.match != MATCH_NONE) {
            note_key(search, text_of(column->name));
        }
    }
    note_inner_keys(search, key, value);
    return STATUS_OK;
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
                TRY(note_member(search, key.text, value));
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
            layout->context->diagnostics, STATUS_DATA, layout->schema->location,
            "%s is not JSON Lines, nor an array of objects; put one whole object on each line, or "
            "all of them in one array with nothing around it",
            layout->input->label);
    }
    Status status = STATUS_OK;
    g_ptr_array_add(search->keys, NULL);
    for (unsigned column = 0; column < layout->schema->width; column++) {
        if (!search->is_seen[column]) {
            status = names_refuse_missing(layout->context, &layout->schema->columns[column],
                                          (const char *const *)search->keys->pdata,
                                          layout->input->label);
        }
    }
    return status;
}

/* Reads until each declared column has been a key of some line; one that never is, is missing.
 * A table without rows has no line to show its keys. */
static Status find_layout(Layout *layout) {
    records_set_layout(layout, (RecordLayout){WHOLE_LINES, .width = 1});
    KeySearch search = {layout,
                        {layout->context, &layout->input->file, WHOLE_LINES},
                        {.memory = layout->context->memory},
                        g_ptr_array_new_with_free_func(g_free)};
    Status status = search_keys(&search);
    if (status == STATUS_OK && search.has_text && !is_complete(&search)) {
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

const Format JSON_ELEMENTS_FORMAT = {
    .is_utf8 = true,
    .chunks = &RECORD_CHUNKS,
    .find_layout = find_layout,
    .take = take,
};

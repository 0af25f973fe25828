#include "run/answer/atoms.h"

#include <assert.h>
#include <string.h>

#include "base/value/text.h"
#include "eval/query/reports.h"
#include "eval/query/row_text.h"
#include "run/answer/rows.h"

enum { POLL_ROWS = 4096 };

typedef struct {
    const char *text;
    uint32_t length;
    Atom atom; /* GROUND_NONE where it is certain */
} CachedAtom;

/* Every atom that can be shown, sorted and spelt. It pays from the second answer set on. */
typedef struct AtomCache {
    Arena texts;
    VECTOR(CachedAtom) atoms;
} AtomCache;

typedef struct {
    StratalAtomVisitor visitor;
    void *data;
    bool is_over;
} AtomVisit;

bool symbol_is_selected(const Symbol *symbol) {
    return symbol->is_shown || symbol->role == ROLE_SHOW;
}

/* Strongly negated symbols come first, as in a sorted text, and shown terms last. */
static int compare_symbols(const void *left, const void *right) {
    const Symbol *first = *(const Symbol *const *)left;
    const Symbol *second = *(const Symbol *const *)right;
    int order = (first->role == ROLE_SHOW) - (second->role == ROLE_SHOW);
    order = order ? order : second->is_negated - first->is_negated;
    order = order ? order : strcmp(first->name, second->name);
    return order ? order : (int)first->arity - (int)second->arity;
}

static GPtrArray *shown_symbols(const Program *program) {
    GPtrArray *symbols = g_ptr_array_new();
    bool shows_any = program->has_show || program->outputs.count == 0;
    for (size_t index = 0; shows_any && index < program->symbols.count; index++) {
        if (symbol_is_selected(&program->symbols.items[index])) {
            g_ptr_array_add(symbols, &program->symbols.items[index]);
        }
    }
    g_ptr_array_sort(symbols, compare_symbols);
    return symbols;
}

static Status cache_atom(StratalRun *run, const GString *text, Value atom) {
    CachedAtom cached = {arena_copy(&run->atom_cache->texts, text->str, text->len),
                         (uint32_t)text->len, (Atom)value_to_small(atom)};
    TRY_ALLOCATE(cached.text);
    return VECTOR_PUSH(run->context->memory, &run->atom_cache->atoms, cached);
}

/* Brings the texts of the rows from `first` on into the cache, with their misses overlapping. */
static void warm_strings(const StratalRun *run, const Rows *rows, size_t first) {
    Text texts[TEXTS_AT_ONCE];
    for (unsigned column = 0; column < rows->width; column++) {
        value_texts(run->context->store, rows->columns[column] + first,
                    MIN(rows->count - first, TEXTS_AT_ONCE), texts);
    }
}

/* Hands the rows to `visit`, or, where that is NULL, to the cache. */
static Status spell_rows(StratalRun *run, SymbolId symbol, const Rows *rows, AtomVisit *visit) {
    g_autoptr(GString) text = g_string_new(NULL);
    size_t limit = value_print_limit(run->context->memory);
    for (size_t index = 0; index < rows->count && !(visit && visit->is_over); index++) {
        if (index % POLL_ROWS == POLL_ROWS - 1) {
            TRY(context_poll(run->context));
        }
        if (index % TEXTS_AT_ONCE == 0) {
            warm_strings(run, rows, index);
        }
        Value row[MAX_WIDTH + 1];
        rows_get(rows, index, row);
        text->len = 0;
        if (!row_print(run->evaluator, symbol, row, limit, text)) {
            return diagnostics_error(run->context->diagnostics, STATUS_LIMIT,
                                     run_symbol(run, symbol)->location,
                                     "an atom of %s takes more than %zu bytes to print; hide it "
                                     "with #show",
                                     run_symbol(run, symbol)->name, limit);
        }
        if (visit) {
            visit->is_over = !visit->visitor(visit->data, text->str, text->len);
        } else {
            TRY(cache_atom(run, text, row[rows->width - 1]));
        }
    }
    return STATUS_OK;
}

static Status spell_symbols(StratalRun *run, AtomVisit *visit) {
    g_autoptr(GPtrArray) symbols = shown_symbols(run->program);
    for (unsigned index = 0; index < symbols->len && !(visit && visit->is_over); index++) {
        SymbolId symbol = (SymbolId)((Symbol *)symbols->pdata[index] - run->program->symbols.items);
        Rows rows;
        Status status = (visit ? answer_rows : answer_possible_rows)(run, symbol, &rows);
        if (status == STATUS_OK) {
            status = spell_rows(run, symbol, &rows, visit);
        }
        rows_free(&rows);
        TRY(status);
    }
    return STATUS_OK;
}

void atom_cache_free(StratalRun *run) {
    if (run->atom_cache) {
        arena_clear(&run->atom_cache->texts);
        VECTOR_FREE(run->context->memory, &run->atom_cache->atoms);
        g_clear_pointer(&run->atom_cache, g_free);
    }
}

static Status fill_cache(StratalRun *run) {
    run->atom_cache = g_new0(AtomCache, 1);
    run->atom_cache->texts.memory = run->context->memory;
    Status status = spell_symbols(run, NULL);
    if (status != STATUS_OK) {
        atom_cache_free(run);
    }
    return status;
}

/* Their rows are not known ahead of each answer set. */
static bool shows_reports(const StratalRun *run) {
    bool shows = false;
    for (SymbolId symbol = 0; symbol < run->program->symbols.count; symbol++) {
        shows |=
            reports_derive(run->evaluator, symbol) && symbol_is_selected(run_symbol(run, symbol));
    }
    return shows;
}

static Status visit_atoms(StratalRun *run, AtomVisit *visit) {
    if (!run->atom_cache) {
        if (run->atom_visits++ == 0 || run->answer_count == 1 || run->failure != STATUS_OK ||
            shows_reports(run)) {
            return spell_symbols(run, visit);
        }
        TRY(fill_cache(run));
    }
    const AtomCache *cache = run->atom_cache;
    for (size_t index = 0; index < cache->atoms.count; index++) {
        const CachedAtom *cached = &cache->atoms.items[index];
        if ((cached->atom == GROUND_NONE || search_holds(run->search, cached->atom)) &&
            !visit->visitor(visit->data, cached->text, cached->length)) {
            break;
        }
    }
    return STATUS_OK;
}

Status atoms_visit(StratalRun *run, StratalAtomVisitor visitor, void *data) {
    assert(run_has_answer(run));
    run_enter(run, PHASE_WRITING);
    return visit_atoms(run, &(AtomVisit){visitor, data, false});
}

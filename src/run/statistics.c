#include "run/statistics.h"

#include <string.h>

#include "analyze/compile.h"
#include "run/load/facts.h"

enum { SLOWEST_RULES = 5 };

typedef struct {
    StratalStatisticVisitor visitor;
    void *data;
    bool goes_on;
} Figures;

typedef struct {
    Location location;
    double seconds;
} RuleTime;

void statistics_visit_tables(const StratalRun *run, StratalTableCountVisitor visitor, void *data) {
    size_t count = 0;
    const TableCount *tables = run->io ? table_io_counts(run->io, &count) : NULL;
    for (size_t index = 0; index < count; index++) {
        const TableCount *table = &tables[index];
        if ((table->direction == TABLE_INPUT || run->is_committed) &&
            !visitor(data, table->direction == TABLE_OUTPUT ? STRATAL_OUTPUT : STRATAL_INPUT,
                     table->name, table->place, table->rows, table->rejected)) {
            return;
        }
    }
}

void statistics_visit_rows(const StratalRun *run, StratalRowCountVisitor visitor, void *data) {
    g_autoptr(GString) name = g_string_new(NULL);
    for (unsigned index = 0; index < run->accounts->len; index++) {
        const RowAccount *account = &g_array_index(run->accounts, RowAccount, index);
        const TableLink *link = account->directive;
        unsigned namesakes = 0;
        for (unsigned earlier = 0; earlier < index; earlier++) {
            const TableLink *other = g_array_index(run->accounts, RowAccount, earlier).directive;
            namesakes += other->symbol == link->symbol && strcmp(other->table, link->table) == 0;
        }
        program_print_symbol(run->program, link->symbol, g_string_truncate(name, 0));
        if (namesakes > 0) {
            g_string_append_printf(name, " (%u)", namesakes + 1);
        }
        if (!visitor(data, link->table, name->str, account->facts, account->merged, account->empty,
                     account->filtered)) {
            return;
        }
    }
}

static void give(Figures *figures, const char *name, double value, const char *unit) {
    figures->goes_on = figures->goes_on && figures->visitor(figures->data, name, value, unit);
}

static int compare_places(const void *left, const void *right) {
    Location first = ((const RuleTime *)left)->location;
    Location second = ((const RuleTime *)right)->location;
    if (first.source != second.source) {
        return (uintptr_t)first.source < (uintptr_t)second.source ? -1 : 1;
    }
    return (first.line > second.line) - (first.line < second.line);
}

static int compare_slowness(const void *left, const void *right) {
    double first = ((const RuleTime *)left)->seconds;
    double second = ((const RuleTime *)right)->seconds;
    return (first < second) - (first > second);
}

/* The rules that the compiler made of one line count as one. */
static void give_slowest_rules(const StratalRun *run, Figures *figures) {
    const double *seconds = evaluator_rule_seconds(run->evaluator);
    g_autoptr(GArray) times = g_array_new(FALSE, FALSE, sizeof(RuleTime));
    for (size_t index = 0; seconds && index < run->program->rules.count; index++) {
        RuleTime time = {run->program->rules.items[index].location, seconds[index]};
        if (time.seconds > 0 && time.location.source) {
            g_array_append_val(times, time);
        }
    }
    g_array_sort(times, compare_places);
    for (unsigned index = 1; index < times->len; index++) {
        RuleTime *time = &g_array_index(times, RuleTime, index);
        if (compare_places(time - 1, time) == 0) {
            time->seconds += time[-1].seconds;
            time[-1].seconds = 0;
        }
    }
    g_array_sort(times, compare_slowness);
    for (unsigned index = 0; index < MIN(times->len, SLOWEST_RULES); index++) {
        const RuleTime *time = &g_array_index(times, RuleTime, index);
        if (time->seconds > 0) {
            g_autoptr(GString) name = g_string_new("slowest rule ");
            location_print(time->location, name);
            give(figures, name->str, time->seconds, "s");
        }
    }
}

static void give_search(const StratalRun *run, Figures *figures) {
    const GroundProgram *residue = run->evaluator ? evaluator_residue(run->evaluator) : NULL;
    SearchStatistics search = run->search ? search_statistics(run->search) : (SearchStatistics){0};
    give(figures, "ground rules", residue ? (double)residue->rules.count : 0, "");
    give(figures, "ground atoms", residue ? residue->atom_count : 0, "");
    give(figures, "components", (double)search.components, "");
    give(figures, "choices", (double)(search.choices + run->earlier_search.choices), "");
    give(figures, "conflicts", (double)(search.conflicts + run->earlier_search.conflicts), "");
    if (search.budgets + run->earlier_search.budgets > 0) {
        give(figures, "budgets", (double)(search.budgets + run->earlier_search.budgets), "");
    }
    give(figures, "answer sets", (double)run->answer_count, "");
}

void statistics_visit(const StratalRun *run, StratalStatisticVisitor visitor, void *data) {
    static const Phase TIMED[] = {PHASE_LOADING, PHASE_EVALUATING, PHASE_SEARCHING, PHASE_WRITING};
    Figures figures = {visitor, data, true};
    give(&figures, "time compiling", run->shared->compile_seconds, "s");
    for (size_t index = 0; index < G_N_ELEMENTS(TIMED); index++) {
        Phase phase = TIMED[index];
        g_autofree char *name = g_strconcat("time ", phase_name(phase), NULL);
        give(&figures, name, (double)run->phase_microseconds[phase] / G_USEC_PER_SEC, "s");
    }
    const Memory *own = run->program->memory;
    size_t peak = memory_used(own) + (run->context ? memory_peak(run->context->memory) : 0);
    give(&figures, "peak memory", (double)MAX(peak, memory_peak(own)), "bytes");
    give(&figures, "threads", run->context ? workers_count(run->context->workers) : 0, "");
    give(&figures, "rows read", (double)atomic_load(&run->rows_read), "");
    give_search(run, &figures);
    if (run->evaluator) {
        give_slowest_rules(run, &figures);
    }
}

#include "cli/printer.h"

#include <assert.h>
#include <inttypes.h>
#include <string.h>
#include <time.h>

#include "cli/json.h"

/* Each of the first answer sets is written at once; a flood of them is written in blocks. */
enum { PROMPT_ANSWERS = 100, FLUSH_MICROSECONDS = 20000, LISTED_CR_RULES = 20 };

AnswerPrinter printer_new(Console *console) {
    const Options *options = console->options;
    bool is_taken = options_use_stream(options, STRATAL_OUTPUT);
    return (AnswerPrinter){.console = console, .format = is_taken ? FORMAT_NONE : options->format};
}

static bool print_atom(void *data, const char *text, size_t length) {
    AnswerPrinter *printer = data;
    GString *out = printer->console->out;
    if (out->len + length + 2 > out->allocated_len) {
        size_t used = out->len;
        g_string_set_size(out, used + length + 1)->len = used;
    }
    out->str[out->len] = ' ';
    out->len += printer->items++ > 0;
    memcpy(out->str + out->len, text, length);
    out->len += length;
    out->str[out->len] = '\0';
    return console_flush_if_full(printer->console);
}

static bool print_json_atom(void *data, const char *text, size_t length) {
    AnswerPrinter *printer = data;
    g_string_append(printer->console->out, printer->items++ ? ", " : "");
    json_append_text(printer->console->out, text, length);
    return console_flush_if_full(printer->console);
}

static bool note_cr_rule(void *data, const char *head, const char *name, const char *place) {
    AnswerPrinter *printer = data;
    if (printer->items++ < LISTED_CR_RULES) {
        g_string_append_printf(printer->console->notes, "%s: note: cr-rule %s%sused for %s\n",
                               place, name ? name : "", name ? " " : "", head);
    }
    return true;
}

static bool print_json_cr_rule(void *data, const char *head, const char *name, const char *place) {
    AnswerPrinter *printer = data;
    GString *out = printer->console->out;
    g_string_append(out, printer->items++ ? "," : ",\n          \"CrRules\": [");
    g_string_append(out, "\n            {\"Head\": ");
    json_append_string(out, head);
    if (name) {
        json_append_string(g_string_append(out, ", \"Name\": "), name);
    }
    json_append_string(g_string_append(out, ", \"Place\": "), place);
    g_string_append_c(out, '}');
    return console_flush_if_full(printer->console);
}

static StratalStatus note_cr_rules(AnswerPrinter *printer) {
    printer->items = 0;
    StratalStatus status = stratal_run_visit_cr_rules(printer->run, note_cr_rule, printer);
    if (printer->items > LISTED_CR_RULES) {
        g_string_append_printf(printer->console->notes,
                               "note: %zu cr-rules used in all; --outf=2 lists them\n",
                               printer->items);
    }
    return status;
}

/* Prints nothing where there are no costs. */
static void print_costs(const AnswerPrinter *printer, const char *before, const char *between,
                        const char *after) {
    size_t count = stratal_run_cost_count(printer->run);
    StratalNumber cost;
    for (size_t index = 0; stratal_run_cost(printer->run, index, &cost); index++) {
        g_string_append_printf(printer->console->out, "%s%s%s", index ? between : before, cost.text,
                               index + 1 == count ? after : "");
    }
}

static StratalStatus print_text(AnswerPrinter *printer, bool with_atoms, bool with_costs) {
    GString *out = printer->console->out;
    StratalStatus status = STRATAL_OK;
    if (with_atoms) {
        if (printer->console->options->verbosity) {
            char heading[32];
            g_snprintf(heading, sizeof heading, "Answer: %" PRIu64 "\n", printer->number);
            g_string_append(out, heading);
        }
        printer->items = 0;
        status = stratal_run_visit_atoms(printer->run, print_atom, printer);
        g_string_append_c(out, '\n');
    }
    if (with_costs) {
        print_costs(printer, "Optimization: ", " ", "\n");
    }
    return status;
}

static void open_json(const AnswerPrinter *printer) {
    GString *out = printer->console->out;
    const GPtrArray *files = printer->console->options->files;
    g_string_append_printf(out, "{\n  \"Solver\": \"stratal version %s\",\n  \"Input\": [",
                           stratal_version());
    for (unsigned index = 0; index < files->len; index++) {
        const char *file = files->pdata[index];
        json_append_string(g_string_append(out, index ? ", " : ""),
                           strcmp(file, "-") == 0 ? "stdin" : file);
    }
    g_string_append(out, "],\n  \"Call\": [\n    {");
}

static StratalStatus print_json(AnswerPrinter *printer, bool with_atoms, bool with_costs) {
    GString *out = printer->console->out;
    if (printer->witnesses++ == 0) {
        open_json(printer);
    }
    g_string_append(out, printer->witnesses == 1 ? "\n      \"Witnesses\": [" : ",");
    g_string_append_printf(out, "\n        {\n          \"Time\": %.3f",
                           console_seconds(printer->console));
    StratalStatus status = STRATAL_OK;
    if (with_atoms) {
        g_string_append(out, ",\n          \"Value\": [");
        printer->items = 0;
        status = stratal_run_visit_atoms(printer->run, print_json_atom, printer);
        g_string_append_c(out, ']');
    }
    if (with_atoms && status == STRATAL_OK) {
        printer->items = 0;
        status = stratal_run_visit_cr_rules(printer->run, print_json_cr_rule, printer);
        g_string_append(out, printer->items ? "\n          ]" : "");
    }
    if (with_costs) {
        print_costs(printer, ",\n          \"Costs\": [", ", ", "]");
    }
    g_string_append(out, "\n        }");
    return status;
}

static bool has_costs(const AnswerPrinter *printer) {
    return printer->run && stratal_run_cost_count(printer->run) > 0;
}

static StratalStatus print_at_level(AnswerPrinter *printer, PrintLevel level) {
    const Options *options = printer->console->options;
    bool with_atoms = options->answer_level == level;
    bool with_costs = options->cost_level == level && has_costs(printer);
    StratalStatus status = STRATAL_OK;
    if (printer->format == FORMAT_TEXT) {
        status = print_text(printer, with_atoms, with_costs);
    } else if (printer->format == FORMAT_JSON && (with_atoms || (with_costs && !options->quiet))) {
        status = print_json(printer, with_atoms, with_costs);
    }
    return status == STRATAL_OK && with_atoms ? note_cr_rules(printer) : status;
}

StratalStatus printer_answer(AnswerPrinter *printer) {
    assert(printer->run && !printer->is_over);
    printer->found++;
    printer->number++;
    /* Like clingo, count anew where the listing of all optima begins. */
    if (printer->console->options->opt_mode == STRATAL_OPT_ALL_BEST &&
        stratal_run_is_optimal(printer->run)) {
        printer->number = ++printer->optimal;
    }
    StratalStatus status = print_at_level(printer, PRINT_ALL);
    int64_t now = g_get_monotonic_time();
    if (printer->number <= PROMPT_ANSWERS || has_costs(printer) ||
        now - printer->last_flush > FLUSH_MICROSECONDS) {
        console_flush(printer->console);
        printer->last_flush = now;
    }
    console_flush_if_full(printer->console);
    return status;
}

StratalStatus printer_last_answer(AnswerPrinter *printer) {
    return printer->found ? print_at_level(printer, PRINT_LAST) : STRATAL_OK;
}

static const char *verdict_of(const AnswerPrinter *printer, StratalStatus status) {
    if (printer->found) {
        return stratal_run_is_optimal(printer->run) ? "OPTIMUM FOUND" : "SATISFIABLE";
    }
    return status == STRATAL_INCONSISTENT ? "UNSATISFIABLE" : "UNKNOWN";
}

static void print_json_models(const AnswerPrinter *printer) {
    GString *out = printer->console->out;
    bool is_exhausted = printer->run && stratal_run_is_exhausted(printer->run);
    g_string_append_printf(out,
                           "  \"Models\": {\n    \"Number\": %" PRIu64 ",\n    \"More\": \"%s\"",
                           printer->found, is_exhausted ? "no" : "yes");
    int mode = printer->console->options->enum_mode;
    if (printer->found && (mode == STRATAL_ENUM_CAUTIOUS || mode == STRATAL_ENUM_BRAVE)) {
        g_string_append_printf(out, ",\n    \"%s\": \"yes\"",
                               mode == STRATAL_ENUM_BRAVE ? "Brave" : "Cautious");
    }
    if (has_costs(printer)) {
        bool is_optimal = stratal_run_is_optimal(printer->run);
        g_string_append_printf(out, ",\n    \"Optimum\": \"%s\",\n    \"Optimal\": %" PRIu64,
                               is_optimal ? "yes" : "unknown", MAX(printer->optimal, is_optimal));
        print_costs(printer, ",\n    \"Costs\": [", ", ", "]");
    }
    g_string_append(out, "\n  },\n");
}

static void close_json(const AnswerPrinter *printer, StratalStatus status, bool is_timed_out) {
    GString *out = printer->console->out;
    if (printer->witnesses) {
        g_string_append(out, "\n      ]");
    } else {
        open_json(printer);
    }
    g_string_append_printf(out, "\n    }\n  ],\n  \"Result\": \"%s\",\n",
                           verdict_of(printer, status));
    if (status == STRATAL_LIMIT) {
        g_string_append_printf(out, "  \"%s\": 1,\n", is_timed_out ? "TIME LIMIT" : "INTERRUPTED");
    }
    print_json_models(printer);
    g_string_append_printf(
        out, "  \"Calls\": 1,\n  \"Time\": {\n    \"Total\": %.3f,\n    \"CPU\": %.3f\n  }\n}\n",
        console_seconds(printer->console), (double)clock() / CLOCKS_PER_SEC);
}

/* In text, a run that failed for any reason but a limit has no verdict. */
void printer_verdict(AnswerPrinter *printer, StratalStatus status, bool is_timed_out) {
    assert(!printer->is_over);
    printer->is_over = true;
    if (printer->format == FORMAT_JSON) {
        close_json(printer, status, is_timed_out);
    } else if (printer->format == FORMAT_TEXT &&
               (status == STRATAL_OK || status == STRATAL_INCONSISTENT ||
                status == STRATAL_LIMIT)) {
        g_string_append_printf(printer->console->out, "%s\n", verdict_of(printer, status));
    }
}

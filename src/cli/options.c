#include "cli/options.h"

#include <assert.h>
#include <getopt.h>
#include <string.h>

#include "cli/option_values.h"

#define FIELD(name) offsetof(Options, name)

/* getopt gives the place in the table above this for a long option. */
enum { FIRST_LONG_CODE = 256, HELP_COLUMN = 32 };

/* A list of choices follows the numbers that stratal.h fixes for them. */
static const Option table[] = {
    {"models", 'n', read_count, FIELD(models), "N",
     "answer sets to report; 0 is all (default: 1, or\nup to the optimum)", "a whole number"},
    {"const", 'c', read_pair, FIELD(constants), "NAME=TERM", "set a constant"},
    {"from", 'F', read_text, FIELD(places[STRATAL_INPUT]), "PLACE",
     "where tables are read: a folder (default: .), an\nSQLite file or a postgresql:// URL"},
    {"to", 'D', read_text, FIELD(places[STRATAL_OUTPUT]), "PLACE", "where tables are written"},
    {"input", 'i', read_pair, FIELD(bindings[STRATAL_INPUT]), "NAME=PLACE",
     "read one table from there; - is standard input;\nrepeating a name appends"},
    {"output", 'o', read_pair, FIELD(bindings[STRATAL_OUTPUT]), "NAME=PLACE",
     "write one table there; - is standard output"},
    {"set", 0, read_table_option, FIELD(table_options), "NAME.KEY=VALUE",
     "a table's format, delimiter, encoding, null,\ndate, century, zone, decimal, round, columns,\n"
     "comment, footer, quote, escape, sheet, member,\ntable, query, rejects, min-rows, max-change "
     "or raw"},
    {"enum-mode", 'e', read_choice, FIELD(enum_mode), "auto|cautious|brave|domRec",
     "report what holds in every, or some, answer set,\nor those that best follow #heuristic"},
    {"cr-minimal", 0, read_choice, FIELD(cr_minimal), "subset|cardinality",
     "which sets of cr-rules count as minimal"},
    {"opt-mode", 0, read_choice, FIELD(opt_mode), "opt|optN|ignore",
     "find one optimum, all optima, or ignore costs"},
    {"project", 0, read_flag, FIELD(project), NULL,
     "report answer sets that agree on the #project\natoms, or else the shown ones, once"},
    {"heuristic", 0, read_choice, FIELD(heuristic), "domain",
     "for clingo; #heuristic always applies"},
    {"query", 0, read_question, 0, "BODY", "print the bindings of a rule body as a table"},
    {"why", 0, read_question, 0, "LITERAL", "explain why it holds; _ stands for any value"},
    {"why-not", 0, read_question, 0, "LITERAL", "explain why it does not hold"},
    {"why-inconsistent", 0, read_question, 0, NULL, "list the conflicts that leave no answer set"},
    {"why-format", 0, read_choice, FIELD(why_format), WHY_FORMATS, "how explanations are printed"},
    {"why-depth", 0, read_count, FIELD(why_depth), "N", "levels of rules to follow (default: 12)",
     "a whole number"},
    {"why-width", 0, read_count, FIELD(why_width), "N",
     "reasons to show in one place (default: 10)", "a whole number"},
    {"shell", 0, read_question, 0, NULL, "run once, then answer questions"},
    {"check", 0, read_flag, FIELD(check), NULL, "check the program and the tables' headers only"},
    {"show", 0, read_choice, FIELD(form), "rules|strata|plan|ground|partition",
     "print an intermediate form"},
    {"without", 0, read_choices, FIELD(turned_off),
     "sweep|ranges|hierarchy|monotone|demand|budgets|stream|fusion|stand-ins",
     "run without that mechanism, to compare; repeat\nit for several"},
    {"threads", 'j', read_threads, FIELD(threads), "N", "default: all available cores",
     "a whole number up to 1024"},
    {"parallel-mode", 't', read_threads, FIELD(threads), "N", "clingo's name for --threads",
     "a whole number up to 1024"},
    {"time-limit", 0, read_seconds, FIELD(time_limit), "SECONDS",
     "end with status 4 after that long", "seconds, such as 90 or 0.5"},
    {"memory-limit", 0, read_size, FIELD(memory_limit), "SIZE",
     "such as 512M or 4G (default: most of what the\nmachine or container has)",
     "a size, such as 512M or 4G"},
    {"outf", 0, read_format, FIELD(format), "0|2|3", "print text, JSON or nothing"},
    {"quiet", 'q', read_quiet, 0, "[A[,C]]",
     "hide atoms, row counts and progress; or print all\n(0), the last (1) or no (2) Answers and "
     "Costs",
     "levels from 0 to 2, such as 1 or 2,1"},
    {"verbose", 'V', read_count, FIELD(verbosity), "[N]", "-V0 leaves out the `Answer:` lines",
     "a whole number"},
    {"warn", 'W', read_warning, FIELD(warnings), "CLASS",
     "none, all, or [no-]CLASS; no-CLASS also exempts\nthe class in a warning's brackets from "
     "--strict=all",
     "none, all, or [no-] and the class in a warning's square brackets, atom-undefined, "
     "operation-undefined or other"},
    {"strict", 0, read_strictness, FIELD(strictness), "[all]",
     "turn the warnings without a class, or all,\ninto errors", "`all`, or nothing"},
    {"stats", 's', read_flag, FIELD(statistics), "[N]", "print times and counts to standard error",
     "a level from 0 to 2"},
    {"report", 0, read_text, FIELD(report), "FILE", "write the outcome as JSON, for a scheduler"},
    {"exit-codes", 0, read_choice, FIELD(clingo_exit_codes), "stratal|clingo",
     "which exit statuses to use"},
    {"help", 'h', read_flag, FIELD(help), NULL, "print this"},
    {"version", 'v', read_flag, FIELD(version), NULL, "print the version"},
};

enum { OPTION_COUNT = G_N_ELEMENTS(table) };

static int argument_kind(const Option *option) {
    assert(option->read && option->help);
    if (!option->argument) {
        return no_argument;
    }
    return option->argument[0] == '[' ? optional_argument : required_argument;
}

static const Option *option_for(int code) {
    for (int index = 0; code && index < OPTION_COUNT; index++) {
        if (code == table[index].letter || code == FIRST_LONG_CODE + index) {
            return &table[index];
        }
    }
    return NULL;
}

static void describe_to_getopt(struct option *long_options, GString *letters) {
    for (int index = 0; index < OPTION_COUNT; index++) {
        const Option *option = &table[index];
        int kind = argument_kind(option);
        long_options[index] = (struct option){option->name, kind, NULL, FIRST_LONG_CODE + index};
        if (option->letter) {
            g_string_append_printf(letters, "%c%.*s", option->letter,
                                   option->read == read_flag ? 0 : kind, "::");
        }
    }
}

/* A value is echoed only where it cannot be a URL with a password. */
static char *word_unfit(const Option *option, const char *text) {
    g_autofree char *given =
        text && !strstr(text, "://") ? g_strdup_printf(", not `%s`", text) : g_strdup("");
    if (!option->argument) {
        return g_strdup_printf("--%s takes no value", option->name);
    }
    g_autofree char *letter =
        option->letter ? g_strdup_printf("-%c or ", option->letter) : g_strdup("");
    return g_strdup_printf("%s--%s takes %s%s", letter, option->name,
                           option->expected ? option->expected : option->argument, given);
}

static char *take_operand(Options *options, const char *text) {
    if (!*text || text[strspn(text, "0123456789")]) {
        g_ptr_array_add(options->files, (char *)text);
        return NULL;
    }
    return read_count(NULL, text, &options->models) ? NULL : word_unfit(option_for('n'), text);
}

/* `word` is the last argument that getopt finished. */
static char *take_option(Options *options, int code, const char *word) {
    if (code == 1) {
        return take_operand(options, optarg);
    }
    bool is_mistake = code == '?' || code == ':';
    const Option *option = option_for(is_mistake ? optopt : code);
    if (!option) {
        return optopt ? g_strdup_printf("there is no option -%c", optopt)
                      : g_strdup_printf("there is no option %.*s", (int)strcspn(word, "="), word);
    }
    if (is_mistake || !option->read(option, optarg, (char *)options + option->offset)) {
        return word_unfit(option, is_mistake ? NULL : optarg);
    }
    return NULL;
}

static const char *find_unfit_question(const Options *options, bool reads_program) {
    if (options->question_count + (options->form >= 0) > 1) {
        return "give one of --query, --why, --why-not, --why-inconsistent, --shell and --show; the "
               "shell takes any number of questions";
    }
    if (options->question == QUESTION_SHELL &&
        (reads_program || options_use_stream(options, STRATAL_INPUT))) {
        return "--shell reads its questions from standard input; name files for the program and "
               "its tables";
    }
    if (options->question == QUESTION_SHELL && options_name_outputs(options)) {
        return "--shell writes no tables; leave out -D and -o";
    }
    return options->question && options_use_stream(options, STRATAL_OUTPUT)
               ? "standard output cannot hold both a table and the answer to a question; write "
                 "the table to a file"
               : NULL;
}

static char *find_contradiction(const Options *options) {
    bool reads_program = g_ptr_array_find_with_equal_func(options->files, "-", g_str_equal, NULL);
    if (reads_program && options_use_stream(options, STRATAL_INPUT)) {
        return g_strdup("standard input cannot hold both the program and a table; name the "
                        "program's file");
    }
    if (options->check && options->form >= 0) {
        return g_strdup("--check and --show exclude each other; give one");
    }
    if (options->format == FORMAT_JSON && options_use_stream(options, STRATAL_OUTPUT)) {
        return g_strdup("standard output cannot hold both --outf=2 and a table; write the table to "
                        "a file, or use --report");
    }
    return g_strdup(find_unfit_question(options, reads_program));
}

static void keep_first(char **first, char *next) {
    if (*first) {
        g_free(next);
    } else {
        *first = next;
    }
}

char *options_parse(Options *options, int argc, char **argv) {
    *options = (Options){
        .files = g_ptr_array_new(),
        .constants = g_ptr_array_new(),
        .bindings = {g_ptr_array_new(), g_ptr_array_new()},
        .table_options = g_ptr_array_new(),
        .warnings = g_ptr_array_new(),
        .models = -1,
        .verbosity = 1,
        .form = -1,
    };
    struct option long_options[OPTION_COUNT + 1] = {0};
    g_autoptr(GString) letters = g_string_new("-:");
    describe_to_getopt(long_options, letters);
    char *mistake = NULL;
    for (int code = 0; (code = getopt_long(argc, argv, letters->str, long_options, NULL)) != -1;) {
        keep_first(&mistake, take_option(options, code, argv[optind - 1]));
    }
    for (int index = optind; index < argc; index++) {
        g_ptr_array_add(options->files, argv[index]);
    }
    if (options->files->len == 0) {
        g_ptr_array_add(options->files, "-");
    }
    keep_first(&mistake, find_contradiction(options));
    return mistake;
}

void options_clear(Options *options) {
    g_ptr_array_unref(options->files);
    g_ptr_array_unref(options->constants);
    g_ptr_array_unref(options->bindings[STRATAL_INPUT]);
    g_ptr_array_unref(options->bindings[STRATAL_OUTPUT]);
    g_ptr_array_unref(options->table_options);
    g_ptr_array_unref(options->warnings);
}

bool options_use_stream(const Options *options, StratalDirection direction) {
    const GPtrArray *bindings = options->bindings[direction];
    bool found = g_strcmp0(options->places[direction], "-") == 0;
    for (unsigned index = 0; index < bindings->len; index++) {
        const char *equals = strchr(bindings->pdata[index], '=');
        assert(equals);
        found |= strcmp(equals, "=-") == 0;
    }
    return found;
}

bool options_name_outputs(const Options *options) {
    return options->places[STRATAL_OUTPUT] || options->bindings[STRATAL_OUTPUT]->len > 0;
}

static void print_option(const Option *option, GString *out) {
    size_t start = out->len;
    g_string_append_printf(out, option->letter ? "  -%c, --%s" : "   %c  --%s",
                           option->letter ? option->letter : ' ', option->name);
    if (argument_kind(option) == optional_argument) {
        g_string_append_printf(out, "[=%s", option->argument + 1);
    } else if (option->argument) {
        g_string_append_printf(out, "=%s", option->argument);
    }
    if (out->len - start + 2 > HELP_COLUMN) {
        start = g_string_append_c(out, '\n')->len;
    }
    g_auto(GStrv) lines = g_strsplit(option->help, "\n", -1);
    for (char **line = lines; *line; line++, start = out->len) {
        g_string_append_printf(out, "%*s%s\n", (int)(HELP_COLUMN - (out->len - start)), "", *line);
    }
}

void options_print_help(GString *out) {
    g_string_append(out, "Usage: stratal [OPTION]... [FILE]... [N]\n"
                         "Find the answer sets of an ASP{f,cr} program, and write its tables.\n"
                         "With no FILE, or with -, read standard input. N is short for -n N.\n\n");
    for (int index = 0; index < OPTION_COUNT; index++) {
        print_option(&table[index], out);
    }
    g_string_append(out, "\nExit status:\n"
                         "  0  an answer set was found\n"
                         "  1  there is none\n"
                         "  2  bad usage or program\n"
                         "  3  bad data, or arithmetic that does not fit\n"
                         "  4  a limit was reached\n"
                         "  5  a file or database could not be read or written\n"
                         "Tables are written only with status 0.\n\n"
                         "Example: stratal billing.lp -F exports -D bills -c year=2026\n");
}

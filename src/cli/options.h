/* The command line, parsed. */
#pragma once

#include <glib.h>

#include "stratal.h"

typedef enum { STRICT_NONE, STRICT_PLAIN, STRICT_ALL } Strictness;

/* clingo's numbers for --quiet, and for --outf. */
typedef enum { PRINT_ALL = 0, PRINT_LAST = 1, PRINT_NONE = 2 } PrintLevel;

typedef enum { FORMAT_TEXT = 0, FORMAT_JSON = 2, FORMAT_NONE = 3 } AnswerFormat;

typedef enum {
    QUESTION_NONE,
    QUESTION_QUERY,
    QUESTION_WHY,
    QUESTION_WHY_NOT,
    QUESTION_WHY_INCONSISTENT,
    QUESTION_SHELL,
} QuestionKind;

/* A choice's place is its number in stratal.h. */
#define WHY_FORMATS "tree|json|graphviz"

/* `models` and `form` are -1 unless given. */
typedef struct {
    GPtrArray *files; /* these lists point into argv */
    GPtrArray *constants;
    GPtrArray *bindings[2]; /* by direction, like `places` */
    GPtrArray *table_options;
    GPtrArray *warnings;
    const char *places[2];
    const char *report;
    int64_t models;
    int64_t threads;
    int64_t verbosity;
    double time_limit;
    size_t memory_limit;
    int enum_mode;
    int cr_minimal;
    unsigned turned_off; /* a bit for each StratalMechanism */
    int opt_mode;
    int form;
    int format;
    int clingo_exit_codes;
    int heuristic;
    QuestionKind question;
    const char *question_text;
    unsigned question_count;
    int why_format;
    int64_t why_depth;
    int64_t why_width;
    PrintLevel answer_level;
    PrintLevel cost_level;
    bool quiet;
    bool project;
    bool check;
    bool statistics;
    Strictness strictness;
    bool help;
    bool version;
} Options;

/* Gives NULL, or the first mistake, to be freed with g_free. Either way all that could be parsed is
 * in `options`, which must be cleared. */
char *options_parse(Options *options, int argc, char **argv);
void options_clear(Options *options);

/* Whether some table is bound to standard input, or to standard output. */
bool options_use_stream(const Options *options, StratalDirection direction);

/* Whether -D or -o says where some table goes. */
bool options_name_outputs(const Options *options);

/* Whether -W says `no-CLASS` of one of the library's classes, and nothing takes that back. */
bool options_exempt_warnings(const Options *options, const char *warning_class);

/* Whether -W hides a warning. */
bool options_hide_warning(const Options *options, const char *message);

void options_print_help(GString *out);

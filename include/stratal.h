/* Stratal: answer set programming with partial functions and consistency-restoring rules.
 *
 * A compiler turns text into a program. A program is immutable, and any number of threads may share
 * it. A run gives a program its tables, finds its answer sets, and owns all the data involved.
 *
 * A compiler, run or table is for one thread at a time, except for the `cancel` functions. Strings
 * are UTF-8 and are copied on the way in. Those handed to a callback last for that call. The
 * library has no global state, and never prints, exits or raises a signal. */
#ifndef STRATAL_H
#define STRATAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define STRATAL_API __attribute__((visibility("default")))
#define STRATAL_MUST_CHECK __attribute__((warn_unused_result))

typedef struct StratalCompiler StratalCompiler;
typedef struct StratalProgram StratalProgram;
typedef struct StratalRun StratalRun;
typedef struct StratalTable StratalTable;

/* The numbers are the command line's exit statuses. */
typedef enum {
    STRATAL_OK = 0,
    STRATAL_INCONSISTENT = 1, /* there is no answer set */
    STRATAL_BAD_PROGRAM = 2,  /* or bad usage */
    STRATAL_BAD_DATA = 3,     /* or arithmetic that does not fit */
    STRATAL_LIMIT = 4,        /* time, memory, size or nesting; or cancelled */
    STRATAL_IO = 5,           /* a file or database could not be read or written */
} StratalStatus;

typedef enum { STRATAL_INPUT = 0, STRATAL_OUTPUT = 1 } StratalDirection;

/* "MAJOR.MINOR.PATCH" of the library in use. */
STRATAL_API const char *stratal_version(void);

/* Gives the length of `text`, which is `length` bytes of UTF-8, as a JSON string with its quotes.
 * Writes that string, with no zero byte after it, only if it fits in the `capacity` bytes at `out`,
 * which may be NULL where that is 0. */
STRATAL_API size_t stratal_json_quote(const char *text, size_t length, char *out, size_t capacity);

/* Called on the thread that called the library, before that call returns. */
typedef void (*StratalWarningHandler)(void *data, const char *message);

/* The classes of warnings, such as "merged-rows"; NULL past the last. More may be added. The first
 * line of a warning with a class ends in that name, in square brackets. */
STRATAL_API const char *stratal_warning_class(size_t index);

/* ---- Compiling ---- */

STRATAL_API StratalCompiler *stratal_compiler_new(void);

/* Accepts NULL, like every `free` function here. */
STRATAL_API void stratal_compiler_free(StratalCompiler *compiler);

/* The files and texts form one program. Files are read when it is compiled; `name` is what messages
 * call a text. */
STRATAL_API void stratal_compiler_add_file(StratalCompiler *compiler, const char *path);
STRATAL_API void stratal_compiler_add_text(StratalCompiler *compiler, const char *name,
                                           const char *text, size_t length);

/* Overrides or adds `#const name = term.` A string needs its quotes. */
STRATAL_API void stratal_compiler_set_constant(StratalCompiler *compiler, const char *name,
                                               const char *term);

/* Turns the warnings without a class into errors. No later release adds to those. */
STRATAL_API void stratal_compiler_set_strict(StratalCompiler *compiler, bool strict);

/* Turns every warning into an error, except those of the classes that are exempt. Exempting gives
 * false if there is no such class. */
STRATAL_API void stratal_compiler_set_strict_all(StratalCompiler *compiler, bool strict);
STRATAL_API bool stratal_compiler_exempt_warnings(StratalCompiler *compiler,
                                                  const char *warning_class);

/* With false, #include is an error, so a text cannot read files. The default is true. */
STRATAL_API void stratal_compiler_set_includes(StratalCompiler *compiler, bool allowed);

/* With 0, the default, memory is limited by the machine or container, and time is not limited. */
STRATAL_API void stratal_compiler_set_memory_limit(StratalCompiler *compiler, size_t bytes);
STRATAL_API void stratal_compiler_set_time_limit(StratalCompiler *compiler, double seconds);

STRATAL_API void stratal_compiler_set_warning_handler(StratalCompiler *compiler,
                                                      StratalWarningHandler handler, void *data);

/* On failure `*program` is NULL. The program does not need the compiler. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_compiler_compile(StratalCompiler *compiler,
                                                                      StratalProgram **program);

/* Ends this and every later compilation with STRATAL_LIMIT. Safe from any thread and from a signal
 * handler. */
STRATAL_API void stratal_compiler_cancel(StratalCompiler *compiler);

/* The errors of the last compilation, or "". Valid until the next one. */
STRATAL_API const char *stratal_compiler_message(const StratalCompiler *compiler);

/* ---- Programs ---- */

/* Runs of the program stay valid. */
STRATAL_API void stratal_program_free(StratalProgram *program);

/* The tables that #input or #output directives name, each once. The name is NULL past the last. */
STRATAL_API size_t stratal_program_table_count(const StratalProgram *program,
                                               StratalDirection direction);
STRATAL_API const char *stratal_program_table_name(const StratalProgram *program,
                                                   StratalDirection direction, size_t index);

/* ---- Setting a run up ----
 *
 * Settings come before everything else that is done with a run. Once a run has failed, or was set
 * too late, each further call gives the same status, so checking those that work is enough. */

STRATAL_API StratalRun *stratal_run_new(const StratalProgram *program);

/* Drops any tables that are staged but not committed. */
STRATAL_API void stratal_run_free(StratalRun *run);

/* Gives a #const of the program another term for this run alone. Any warning with a class that
 * this adds is the run's. */
STRATAL_API void stratal_run_set_constant(StratalRun *run, const char *name, const char *term);

/* 0, the default, uses every available core. Results never depend on it. */
STRATAL_API void stratal_run_set_threads(StratalRun *run, unsigned count);

/* As for a compiler. The memory includes the program's; the time counts from the first work. */
STRATAL_API void stratal_run_set_memory_limit(StratalRun *run, size_t bytes);
STRATAL_API void stratal_run_set_time_limit(StratalRun *run, double seconds);
STRATAL_API void stratal_run_set_strict(StratalRun *run, bool strict);
STRATAL_API void stratal_run_set_strict_all(StratalRun *run, bool strict);
STRATAL_API void stratal_run_exempt_warnings(StratalRun *run, const char *warning_class);
STRATAL_API void stratal_run_set_warning_handler(StratalRun *run, StratalWarningHandler handler,
                                                 void *data);

/* Called about ten times a second during a long call, on any of the run's threads but never on two
 * at once. `phase` is "loading", "evaluating", "searching" or "writing"; more may be added. It may
 * call stratal_run_cancel, and nothing else on the run. */
typedef void (*StratalProgressHandler)(void *data, const char *phase, uint64_t rows_read,
                                       size_t memory_bytes);
STRATAL_API void stratal_run_set_progress_handler(StratalRun *run, StratalProgressHandler handler,
                                                  void *data);

/* With false, only shown and #output symbols can be read afterwards, and the rest are dropped as
 * early as possible. The default is true. */
STRATAL_API void stratal_run_set_keep_symbols(StratalRun *run, bool keep);

/* CAUTIOUS and BRAVE give a single answer: what holds in every, or in some, optimal answer set.
 * HEURISTIC gives one answer set for each minimal set of atoms that go against their #heuristic. */
typedef enum {
    STRATAL_ENUM_ANSWERS = 0,
    STRATAL_ENUM_CAUTIOUS = 1,
    STRATAL_ENUM_BRAVE = 2,
    STRATAL_ENUM_HEURISTIC = 3,
} StratalEnumMode;
STRATAL_API void stratal_run_set_enum_mode(StratalRun *run, StratalEnumMode mode);

typedef enum { STRATAL_CR_SUBSET = 0, STRATAL_CR_CARDINALITY = 1 } StratalCrMinimal;
STRATAL_API void stratal_run_set_cr_minimal(StratalRun *run, StratalCrMinimal minimal);

/* Evaluates without one of the faster ways, to compare: the result is the same. */
typedef enum {
    STRATAL_SWEEP = 0,     /* sorting for an aggregate with an inequality */
    STRATAL_RANGES = 1,    /* sorted indexes for a join by inequalities */
    STRATAL_HIERARCHY = 2, /* recursion in the order of data that have no cycle */
    STRATAL_MONOTONE = 3,  /* best values, and growing sums, in a recursion */
    STRATAL_DEMAND = 4,    /* only the needed part of a recursive relation */
    STRATAL_BUDGETS = 5,   /* sums in search that know which values exclude each other */
    STRATAL_STREAM = 6,    /* a large input that passes through its one reader, and is not stored */
    STRATAL_FUSION = 7,    /* one pass for several aggregates over the same rows */
    STRATAL_STAND_INS = 8, /* texts that are tested as they are read, and are not stored */
} StratalMechanism;
STRATAL_API void stratal_run_turn_off(StratalRun *run, StratalMechanism mechanism);

typedef enum {
    STRATAL_OPT_BEST = 0,     /* ever cheaper answer sets; the last is optimal */
    STRATAL_OPT_ALL_BEST = 1, /* the same, then every optimal answer set once */
    STRATAL_OPT_IGNORE = 2,   /* as if there were no costs */
} StratalOptMode;
STRATAL_API void stratal_run_set_opt_mode(StratalRun *run, StratalOptMode mode);

/* Answer sets that agree on the #project atoms, or else on the shown ones, are given once. */
STRATAL_API void stratal_run_set_project(StratalRun *run, bool project);

/* Where unbound tables are: a folder (the default is "."), an SQLite file or a postgresql:// URL.
 */
STRATAL_API void stratal_run_set_place(StratalRun *run, StratalDirection direction,
                                       const char *place);

/* Binds one table to a file, a place as above, or "-" for standard input or output. Binding an
 * input again appends. */
STRATAL_API void stratal_run_bind_table(StratalRun *run, StratalDirection direction,
                                        const char *table, const char *place);

/* The command line's --set TABLE.KEY=VALUE. */
STRATAL_API void stratal_run_set_table_option(StratalRun *run, const char *table, const char *key,
                                              const char *value);

/* ---- Setting a run to work ---- */

/* Appends rows to an input table, which is then not looked for in the default place. `cells` holds
 * `row_count` rows of `width` texts each, NULL for an empty cell; they are read like the cells of a
 * CSV file with `columns` as its header. Call it before the first answer, any number of times. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus
stratal_run_add_rows(StratalRun *run, const char *table, const char *const *columns, size_t width,
                     const char *const *cells, size_t row_count);

/* Checks the settings and that each input table has its columns; evaluates nothing. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_check(StratalRun *run);

/* Checks that each output table could be written, so that a long run does not end in vain. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_check_outputs(StratalRun *run);

/* Moves to the next answer set; the first call loads and evaluates. If there is none at all, the
 * status is STRATAL_INCONSISTENT and the message says why. When there are no more, and after
 * STRATAL_LIMIT, the previous answer set stays the current one. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_next(StratalRun *run, bool *found);

/* Moves to the first answer set, or, where there are costs, to a proven optimum. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_solve(StratalRun *run);

/* Writes the current answer set's #output tables aside, once. It must be a proven optimum if there
 * are costs. Nothing shows in their places until they are committed. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_stage_tables(StratalRun *run);

/* Stages the tables unless they are staged, then puts them and any rejected rows in their places.
 */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_commit_tables(StratalRun *run);

typedef enum {
    STRATAL_FORM_RULES = 0,     /* the program as the engine sees it */
    STRATAL_FORM_STRATA = 1,    /* the order of evaluation */
    STRATAL_FORM_PLAN = 2,      /* the joins that evaluation chose */
    STRATAL_FORM_GROUND = 3,    /* what evaluation leaves to search */
    STRATAL_FORM_PARTITION = 4, /* how the program splits by a key */
} StratalForm;

/* Gives an intermediate form as text for people, valid until the run next works. The plan and the
 * ground form load and evaluate, and take the place of solving. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_describe(StratalRun *run, StratalForm form,
                                                                  const char **text);

/* Ends the work in progress, or else the next one, with STRATAL_LIMIT. A commit that has begun is
 * finished. Safe from any thread and from a signal handler. */
STRATAL_API void stratal_run_cancel(StratalRun *run);

/* Why the run, or else the last call that failed, did so; or "". Valid until the next call. */
STRATAL_API const char *stratal_run_message(const StratalRun *run);

/* ---- The current answer set ---- */

/* Whether stratal_run_next is known to find nothing more. */
STRATAL_API bool stratal_run_is_exhausted(const StratalRun *run);

/* Any number: (`high` * 2^64 + `low`) / 10^`scale`, with scale 0 for an integer. */
typedef struct {
    int64_t high;
    uint64_t low;
    unsigned scale;
    char text[44]; /* as a program spells it, with a zero byte */
} StratalNumber;

/* How many priorities have costs; 0 when nothing is optimised. */
STRATAL_API size_t stratal_run_cost_count(const StratalRun *run);

/* The cost at one of them, where level 0 is the highest. Gives false past the last. */
STRATAL_API bool stratal_run_cost(const StratalRun *run, size_t level, StratalNumber *cost);

/* The cost at each priority, the highest first; `*count` is 0 when nothing is optimised, and when a
 * cost is not whole. Valid until the run next works. */
STRATAL_API const int64_t *stratal_run_costs(const StratalRun *run, size_t *count);

/* Whether there are costs and they are proven least. */
STRATAL_API bool stratal_run_is_optimal(const StratalRun *run);

/* A visitor gives false to end the visit early. */
typedef bool (*StratalAtomVisitor)(void *data, const char *text, size_t length);

/* Visits the shown atoms, values (`age(ann)=46`) and terms: by name and arity, and then in term
 * order. A program with #output shows only what it selects with #show. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_visit_atoms(StratalRun *run,
                                                                     StratalAtomVisitor visitor,
                                                                     void *data);

/* `head` is the restored atom or value, or the words "a choice or disjunction". `name` is NULL for
 * a cr-rule without one; `place` is "file:line". */
typedef bool (*StratalCrRuleVisitor)(void *data, const char *head, const char *name,
                                     const char *place);

/* Visits the instances of cr-rules that the answer set uses. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus
stratal_run_visit_cr_rules(StratalRun *run, StratalCrRuleVisitor visitor, void *data);

/* The rows of an #output table in its order, without writing it. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_table(StratalRun *run, const char *name,
                                                               StratalTable **table);

/* The sorted rows of a relation ("p", "-p"), or of a function with its value as the last column. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_symbol(StratalRun *run, const char *name,
                                                                size_t arity, StratalTable **table);

/* ---- Tables ----
 *
 * A table is a copy: it outlasts later answer sets, and even the run, whose memory it then keeps.
 */

STRATAL_API void stratal_table_free(StratalTable *table);
STRATAL_API size_t stratal_table_row_count(const StratalTable *table);
STRATAL_API size_t stratal_table_width(const StratalTable *table);

/* NULL for the columns of a symbol, and past the last. */
STRATAL_API const char *stratal_table_column_name(const StratalTable *table, size_t column);

typedef enum {
    STRATAL_KIND_NONE = 0, /* outside the table */
    STRATAL_KIND_INTEGER = 1,
    STRATAL_KIND_DECIMAL = 2,
    STRATAL_KIND_STRING = 3, /* dates too */
    STRATAL_KIND_TERM = 4,   /* symbols, compound terms, tuples, #inf and #sup */
    STRATAL_KIND_EMPTY = 5,  /* where a function of an #output's `with` is undefined */
} StratalKind;

STRATAL_API StratalKind stratal_table_kind(const StratalTable *table, size_t row, size_t column);

/* A number is `*mantissa` / 10^`*scale`, with scale 0 for an integer. Gives false for others,
 * and for a number that passes 64 bits or 18 places. */
STRATAL_API bool stratal_table_number(const StratalTable *table, size_t row, size_t column,
                                      int64_t *mantissa, unsigned *scale);

/* Reads a number of any width. Gives false for other cells. */
STRATAL_API bool stratal_table_wide_number(const StratalTable *table, size_t row, size_t column,
                                           StratalNumber *number);

/* A string as it is, and any other cell as a program would spell it; valid until the next call.
 * `length` may be NULL. Gives NULL for an empty cell, outside the table, and for a term too long to
 * spell. */
STRATAL_API const char *stratal_table_text(StratalTable *table, size_t row, size_t column,
                                           size_t *length);

/* ---- What a run did; these work after a failure too ---- */

/* `place` never holds a password. */
typedef bool (*StratalTableCountVisitor)(void *data, StratalDirection direction, const char *table,
                                         const char *place, uint64_t rows, uint64_t rejected);

/* Visits the tables that were read, and those that were committed. */
STRATAL_API void stratal_run_visit_table_counts(const StratalRun *run,
                                                StratalTableCountVisitor visitor, void *data);

/* What became of the rows of an input, for a symbol like "pay/2". The counts add up to the table's
 * `rows`. Where further #input directives fill the symbol from that table, they are "pay/2 (2)"
 * and so on. */
typedef bool (*StratalRowCountVisitor)(void *data, const char *table, const char *symbol,
                                       uint64_t facts, uint64_t merged, uint64_t empty,
                                       uint64_t filtered);

STRATAL_API void stratal_run_visit_row_counts(const StratalRun *run, StratalRowCountVisitor visitor,
                                              void *data);

/* `unit` is "s", "bytes", or "" for a count. */
typedef bool (*StratalStatisticVisitor)(void *data, const char *name, double value,
                                        const char *unit);

/* Visits the figures of the command line's --stats. */
STRATAL_API void stratal_run_visit_statistics(const StratalRun *run,
                                              StratalStatisticVisitor visitor, void *data);

/* ---- Questions ----
 *
 * A run that keeps its symbols answers any number of questions about its current answer set. A
 * question that fails or is cancelled sets the message, and leaves the run as it was. Each has the
 * whole of the run's time limit. */

/* The bindings of a rule body, sorted. The columns are its named global variables, in order of
 * first appearance; without any, there is one empty row if the body holds. It acts as a fresh rule,
 * so under STRATAL_ENUM_CAUTIOUS and STRATAL_ENUM_BRAVE it gives that rule's consequences. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_query(StratalRun *run, const char *body,
                                                               StratalTable **table);

/* A tree of reasons. Like a table, it is a copy that may outlast its run. */
typedef struct StratalExplanation StratalExplanation;

/* Why a literal holds, or why it does not: `p(a)`, `-p(a)`, `f(a)=1` or `f(a)`, with `_` for any
 * argument. Where the opposite is the case, the explanation says so and is of that. `depth` is the
 * levels of rules to follow, and `width` the reasons to show in one place; 0 takes the default. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_why(StratalRun *run, const char *literal,
                                                             unsigned depth, unsigned width,
                                                             StratalExplanation **explanation);
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_why_not(StratalRun *run,
                                                                 const char *literal,
                                                                 unsigned depth, unsigned width,
                                                                 StratalExplanation **explanation);

/* After a call gave STRATAL_INCONSISTENT: the first 20 independent conflicts, and a count. With an
 * answer set, the explanation only says that there is one. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_why_inconsistent(
    StratalRun *run, unsigned depth, unsigned width, StratalExplanation **explanation);

/* These find the mistakes in a question without answering it, so also before a long run. They give
 * no warnings. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_check_query(StratalRun *run,
                                                                     const char *body);
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_check_literal(StratalRun *run,
                                                                       const char *literal);

STRATAL_API void stratal_explanation_free(StratalExplanation *explanation);

/* Whether the literal holds; for stratal_run_why_inconsistent, whether there is an answer set. */
STRATAL_API bool stratal_explanation_holds(const StratalExplanation *explanation);

/* Whether a greater depth would show more. */
STRATAL_API bool stratal_explanation_is_folded(const StratalExplanation *explanation);

typedef enum {
    STRATAL_EXPLANATION_TREE = 0,
    STRATAL_EXPLANATION_JSON = 1,
    STRATAL_EXPLANATION_GRAPHVIZ = 2,
} StratalExplanationFormat;

/* Ends in a line break, and is valid until the next call. NULL for an unknown format. */
STRATAL_API const char *stratal_explanation_text(StratalExplanation *explanation,
                                                 StratalExplanationFormat format);

/* `name` starts with `-` for a strongly negated relation. */
typedef bool (*StratalSymbolVisitor)(void *data, const char *name, size_t arity, bool is_function,
                                     uint64_t rows);

/* Visits the program's relations and functions, by name and arity, with their sizes. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_visit_symbols(StratalRun *run,
                                                                       StratalSymbolVisitor visitor,
                                                                       void *data);

/* ---- Arrow ---- */

/* Any Arrow library defines it, and so does stratal_arrow.h. */
struct ArrowArrayStream;

/* Appends the record batches of a stream to an input table, as stratal_run_add_rows does rows. The
 * stream is read to its end on this thread and then released, also after a failure. Its batches are
 * not copied, do not count towards the memory limit, and are released when the run is freed. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_add_arrow(StratalRun *run,
                                                                   const char *table,
                                                                   struct ArrowArrayStream *stream);

/* Fills `stream` with the rows of one piece and gives 0, or else gives an errno code. The library
 * releases the stream. It may be called on any thread, also on several at once. */
typedef int (*StratalArrowOpener)(void *data, size_t piece, struct ArrowArrayStream *stream);

/* As stratal_run_add_arrow, for rows that can be had again, such as the row groups of a Parquet
 * file. Each thread opens a piece when it comes to it, and holds one batch at a time. A piece may
 * be opened any number of times until the run is freed, and must always give the same rows, as many
 * as `row_counts` says, under the schema of piece 0. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus
stratal_run_add_arrow_pieces(StratalRun *run, const char *table, const uint64_t *row_counts,
                             size_t piece_count, StratalArrowOpener opener, void *data);

/* Fills `stream` with a copy of the table, which needs neither the table nor the run. The caller
 * releases it. The only failure is STRATAL_LIMIT, for lack of memory. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus
stratal_table_to_arrow(const StratalTable *table, struct ArrowArrayStream *stream);

/* Whether an #input may read a column of this name. Others need not be fetched. */
STRATAL_API bool stratal_program_reads_column(const StratalProgram *program, const char *table,
                                              const char *column);

/* The same for an #input that gives the column a type, such as "timestamp". NULL is any type. */
STRATAL_API bool stratal_program_reads_column_as(const StratalProgram *program, const char *table,
                                                 const char *column, const char *type);

/* ---- In place of writing the tables ---- */

/* Warns, as staging does, of each #output table that depends on a choice that search made. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_check_choices(StratalRun *run);

/* Puts any rejected rows in their files, and writes no table. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_commit_rejects(StratalRun *run);

/* ---- Running in partitions ----
 *
 * A program that splits by a key runs in stages, and each stage in any number of partitions. One
 * that does not is STRATAL_BAD_PROGRAM, with the rule in the way. */

/* A split input is shared out by stratal_run_route, and each partition reads all of any other. Its
 * rows are those of `source`: one of the program's inputs, or an earlier stage's output. A split
 * output is the union over the partitions, and any other is the same in all of them. */
typedef bool (*StratalStageTableVisitor)(void *data, size_t stage, StratalDirection direction,
                                         const char *table, const char *source, bool is_split);

/* A setting: an input that is too large to be read whole by every partition. Without any, the key
 * is guessed from the rules. All runs of one job must name the same tables. */
STRATAL_API void stratal_run_set_large_table(StratalRun *run, const char *table);

/* Visits the tables of each stage. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_visit_stages(
    StratalRun *run, StratalStageTableVisitor visitor, void *data, size_t *stage_count);

/* A setting: the run is partition `index` of `count` in a stage, and has that stage's tables. */
STRATAL_API void stratal_run_set_partition(StratalRun *run, size_t stage, size_t index,
                                           size_t count);

/* In place of solving: gives the partition of each of the `row_count` rows of a split input, by its
 * key as the engine reads it. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_route(StratalRun *run, const char *table,
                                                               uint32_t *partitions,
                                                               size_t row_count);

/* Whether an #output has `order by` or `limit`; ask after stratal_run_visit_stages, which applies
 * the run's constants. Such a table is the first `*limit` rows of all partitions, sorted by the
 * texts of stratal_run_table_order as bytes. Without a limit, `*limit` is UINT64_MAX. */
STRATAL_API bool stratal_run_table_is_ordered(const StratalRun *run, const char *name,
                                              uint64_t *limit);

/* A table of one column, with an ASCII text for each row of stratal_run_table. */
STRATAL_API STRATAL_MUST_CHECK StratalStatus stratal_run_table_order(StratalRun *run,
                                                                     const char *name,
                                                                     StratalTable **table);

#ifdef __cplusplus
}
#endif

#endif

/* The classes of warnings, and which warnings fail a run.
 *
 * Plain strictness fails only on the warnings without a class. That set never grows, so that a job
 * which passes goes on passing; every new warning gets a class. */
#pragma once

#include <stdbool.h>

typedef enum {
    WARNING_MERGED_ROWS,       /* rows of an input that became one fact */
    WARNING_SKIPPED_ROWS,      /* rows that gave no fact, for an empty cell */
    WARNING_UNDEFINED_ELEMENT, /* an aggregate's element that has no value */
    WARNING_OUTSIDE_DOMAIN,    /* an operation that was given a value it has no result for */
    WARNING_INFINITE_CELL,     /* #inf or #sup in an output table */
    WARNING_UNQUOTED_DATE,     /* a constant that is a date read as a subtraction */
    WARNING_UNUSED_CONSTANT,   /* a caller's constant that the program never uses */
    WARNING_DATE_COMPARISON,   /* a date that is compared with other text */
    WARNING_AMBIGUOUS_BOUND,   /* a minus after an aggregate, read as a bound */
    WARNING_GROWING_DOUBT,     /* defaults that compete, and have left very much undecided */
    WARNING_DECIMAL_MARK,      /* a column whose decimal mark rests on weak evidence */
    WARNING_SWALLOWED_ROW,     /* a quoted cell that holds what looks like a row */
    WARNING_TOTAL_ROW,         /* a total or a page's footer among the rows */
    WARNING_MANGLED_KEY,       /* text that a tool has rewritten as a number */
    WARNING_NULL_MARKER,       /* \N or NULL in a column of text */
    WARNING_NO_ROWS,           /* an input without rows */
    WARNING_CUT_INPUT,         /* a pipe that ends inside a line */
    WARNING_TIME_ZONE,         /* times that were moved to UTC without being asked */
    WARNING_ROW_SECURITY,      /* a table of which the server's policies may hide rows */
    WARNING_TRIGGER_EFFECT,    /* a trigger or rule that dropped, kept or changed rows */
    WARNING_SERVER_MESSAGE,    /* a warning of the database's server */
    WARNING_CLASS_COUNT,
} WarningClass;

/* Zeroed, it lets every warning pass. */
typedef struct {
    bool is_strict;     /* those without a class fail */
    bool is_strict_all; /* all fail, unless they are exempt */
    bool is_exempt[WARNING_CLASS_COUNT];
} WarningPolicy;

/* As `-W` takes it: "merged-rows". */
const char *warning_class_name(WarningClass warning_class);

/* Gives false if no class has that name. */
bool warning_policy_exempt(WarningPolicy *policy, const char *name);

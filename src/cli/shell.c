/* --shell: the program is run once, and then each line is a command or a query. */
#include <assert.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/ask.h"
#include "cli/editor.h"
#include "cli/option_values.h"

enum { ROWS_ON_A_TERMINAL = 40, NAME_COLUMN = 28 };

typedef struct {
    Session *session;
    AskStyle style;
    StratalStatus verdict;
    uint64_t answer_number;
    bool is_stuck; /* the search was stopped, and cannot go on */
    bool is_done;
} Shell;

typedef struct {
    const char *name;
    const char *argument; /* NULL for none */
    const char *help;     /* NULL for another name of a command */
    StratalStatus (*run)(Shell *shell, const char *argument);
} Command;

static StratalStatus refuse(const Shell *shell, StratalStatus status, const char *message) {
    shell->session->message = g_strconcat("error: ", message, NULL);
    return status;
}

static StratalStatus require_answer(const Shell *shell) {
    return shell->verdict == STRATAL_OK
               ? STRATAL_OK
               : refuse(shell, shell->verdict, "there is no answer set; ask `why inconsistent`");
}

static StratalStatus ask(Shell *shell, QuestionKind kind, const char *text) {
    StratalStatus status = require_answer(shell);
    return status == STRATAL_OK ? ask_question(shell->session, &shell->style, kind, text) : status;
}

static StratalStatus why(Shell *shell, const char *literal) {
    return ask(shell, QUESTION_WHY, literal);
}

static StratalStatus why_not(Shell *shell, const char *literal) {
    return ask(shell, QUESTION_WHY_NOT, literal);
}

static StratalStatus why_inconsistent(Shell *shell, const char *unused G_GNUC_UNUSED) {
    return ask_question(shell->session, &shell->style, QUESTION_WHY_INCONSISTENT, NULL);
}

static bool print_symbol(void *out, const char *name, size_t arity, bool is_function,
                         uint64_t rows) {
    g_autofree char *signature = g_strdup_printf("%s/%zu", name, arity);
    g_string_append_printf(out, "%-*s %s %10" PRIu64 "\n", NAME_COLUMN, signature,
                           is_function ? "function" : "relation", rows);
    return true;
}

static StratalStatus symbols(Shell *shell, const char *unused G_GNUC_UNUSED) {
    Session *session = shell->session;
    StratalStatus status = require_answer(shell);
    return status == STRATAL_OK
               ? stratal_run_visit_symbols(session->run, print_symbol, session->console.out)
               : status;
}

static StratalStatus next(Shell *shell, const char *unused G_GNUC_UNUSED) {
    Session *session = shell->session;
    if (shell->verdict != STRATAL_OK) {
        return require_answer(shell);
    }
    if (shell->is_stuck) {
        return refuse(shell, STRATAL_LIMIT,
                      "the search was stopped and cannot go on; start again for more answer sets");
    }
    bool found = false;
    StratalStatus status = stratal_run_next(session->run, &found);
    shell->is_stuck = status != STRATAL_OK;
    if (status == STRATAL_OK) {
        shell->answer_number += found;
        g_string_append_printf(session->console.out,
                               found ? "Now at answer set %" PRIu64 ".\n"
                                     : "There are no more; still at answer set %" PRIu64 ".\n",
                               shell->answer_number);
    }
    return status;
}

static StratalStatus set_count(const Shell *shell, const char *text, int64_t *count) {
    return read_count(NULL, text, count)
               ? STRATAL_OK
               : refuse(shell, STRATAL_BAD_PROGRAM, "this takes a whole number");
}

static StratalStatus depth(Shell *shell, const char *text) {
    return set_count(shell, text, &shell->style.depth);
}

static StratalStatus width(Shell *shell, const char *text) {
    return set_count(shell, text, &shell->style.width);
}

static StratalStatus rows(Shell *shell, const char *text) {
    return set_count(shell, text, &shell->style.most_rows);
}

static StratalStatus format(Shell *shell, const char *text) {
    return read_choice(&(Option){.argument = WHY_FORMATS}, text, &shell->style.format)
               ? STRATAL_OK
               : refuse(shell, STRATAL_BAD_PROGRAM, "the formats are " WHY_FORMATS);
}

static StratalStatus quit(Shell *shell, const char *unused G_GNUC_UNUSED) {
    shell->is_done = true;
    return STRATAL_OK;
}

static StratalStatus help(Shell *shell, const char *unused);

/* A name comes before any that it starts with. */
static const Command commands[] = {
    {"why inconsistent", NULL, "why there is no answer set", why_inconsistent},
    {"why not", "LITERAL", "why it does not hold", why_not},
    {"why", "LITERAL", "why p(a), -p(a), f(a)=1 or f(a) holds; _ is any value", why},
    {"symbols", NULL, "the relations and functions, with their sizes", symbols},
    {"next", NULL, "move to the next answer set", next},
    {"depth", "N", "levels of rules that an explanation follows", depth},
    {"width", "N", "reasons that it shows in one place", width},
    {"format", WHY_FORMATS, "how it is printed", format},
    {"rows", "N", "rows of a query to show on a terminal; 0 is all", rows},
    {"help", NULL, "print this", help},
    {"quit", NULL, "leave, like Ctrl-D", quit},
    {"why-not", "LITERAL", NULL, why_not},
    {"why-inconsistent", NULL, NULL, why_inconsistent},
    {"exit", NULL, NULL, quit},
    {"?", NULL, NULL, help},
};

static StratalStatus help(Shell *shell, const char *unused G_GNUC_UNUSED) {
    GString *out = shell->session->console.out;
    g_string_append_printf(out, "%-*s a query, such as: p(X), not q(X), f(X) > 3\n", NAME_COLUMN,
                           "BODY");
    for (const Command *command = commands; command->help; command++) {
        g_autofree char *usage = g_strjoin(" ", command->name, command->argument, NULL);
        g_string_append_printf(out, "%-*s %s\n", NAME_COLUMN, usage, command->help);
    }
    g_string_append(out, "Tab completes names, and Ctrl-C stops a question. To ask about an atom "
                         "that is\nnamed like a command, end it with a full stop.\n");
    return STRATAL_OK;
}

/* What follows the command's words in the line, or NULL if the line is not that command. */
static const char *match(const Command *command, const char *line) {
    for (const char *letter = command->name; *letter; letter++) {
        if (*letter == ' ' ? !g_ascii_isspace(*line) : *letter != *line) {
            return NULL;
        }
        line += *letter == ' ' ? strspn(line, " \t") : 1;
    }
    if (*line && (!command->argument || !g_ascii_isspace(*line))) {
        return NULL;
    }
    line += strspn(line, " \t");
    return *line && strchr("=<>!,", *line) ? NULL : line;
}

static StratalStatus obey(Shell *shell, const char *line) {
    for (const Command *command = commands; command < commands + G_N_ELEMENTS(commands);
         command++) {
        const char *argument = match(command, line);
        if (argument && command->argument && !*argument) {
            g_autofree char *usage =
                g_strdup_printf("write `%s %s`", command->name, command->argument);
            return refuse(shell, STRATAL_BAD_PROGRAM, usage);
        }
        if (argument) {
            return command->run(shell, argument);
        }
    }
    return ask(shell, QUESTION_QUERY, line);
}

static StratalStatus take_line(Shell *shell, const char *line, bool can_interrupt) {
    Session *session = shell->session;
    supervisor_converse(&session->supervisor, can_interrupt ? TURN_ANSWERING : TURN_UNINTERRUPTED);
    StratalStatus status = obey(shell, line);
    bool was_interrupted = supervisor_converse(
        &session->supervisor, isatty(STDIN_FILENO) ? TURN_READING : TURN_UNINTERRUPTED);
    if (status != STRATAL_OK && !supervisor_signal(&session->supervisor) &&
        !session->console.output_error) {
        console_note(&session->console, "%s%s",
                     was_interrupted && isatty(STDERR_FILENO) ? "\n" : "",
                     session->message ? session->message : stratal_run_message(session->run));
    }
    g_clear_pointer(&session->message, g_free);
    if (was_interrupted) {
        /* A cancellation that came too late for its question must not meet the next. */
        StratalStatus absorbed G_GNUC_UNUSED = stratal_run_check_query(session->run, "#true");
    }
    console_flush(&session->console);
    return status;
}

static void add_word(GPtrArray *words, const char *word, const char *suffix) {
    char *whole = g_strconcat(word, suffix, NULL);
    if (g_ptr_array_find_with_equal_func(words, whole, g_str_equal, NULL)) {
        g_free(whole);
    } else {
        g_ptr_array_add(words, whole);
    }
}

static bool add_symbol(void *words, const char *name, size_t arity, bool is_function G_GNUC_UNUSED,
                       uint64_t size G_GNUC_UNUSED) {
    add_word(words, name + (*name == '-'), arity > 0 ? "(" : "");
    return true;
}

static GPtrArray *list_words(const Shell *shell) {
    GPtrArray *words = g_ptr_array_new_with_free_func(g_free);
    if (shell->verdict == STRATAL_OK && isatty(STDIN_FILENO)) {
        StratalStatus status G_GNUC_UNUSED =
            stratal_run_visit_symbols(shell->session->run, add_symbol, words);
    }
    for (const Command *command = commands; command->help; command++) {
        const char *space = strrchr(command->name, ' ');
        add_word(words, space ? space + 1 : command->name, command->argument ? " " : "");
    }
    return words;
}

static void greet(const Shell *shell) {
    Console *console = &shell->session->console;
    if (shell->verdict != STRATAL_OK) {
        console_note(console, "%s", stratal_run_message(shell->session->run));
    }
    if (isatty(STDIN_FILENO)) {
        console_note(console, "Ready after %.2f s. Type %s, `help` or `quit`.",
                     console_seconds(console),
                     shell->verdict == STRATAL_OK ? "a query, `why LITERAL`, `symbols`"
                                                  : "`why inconsistent`");
    }
}

/* A script's status is that of its first failure; at a terminal, mistakes have been seen. */
StratalStatus shell_converse(Session *session, StratalStatus verdict) {
    assert(verdict == STRATAL_OK || verdict == STRATAL_INCONSISTENT);
    Shell shell = {session, style_of(session->options), verdict, 1};
    shell.style.most_rows = ROWS_ON_A_TERMINAL;
    bool is_terminal = isatty(STDIN_FILENO);
    struct stat input;
    bool is_file = fstat(STDIN_FILENO, &input) == 0 && S_ISREG(input.st_mode);
    supervisor_converse(&session->supervisor, is_terminal ? TURN_READING : TURN_UNINTERRUPTED);
    greet(&shell);
    g_autoptr(GPtrArray) words = list_words(&shell);
    Editor *editor = editor_new("stratal> ", words);
    StratalStatus outcome = verdict;
    while (!shell.is_done && !supervisor_signal(&session->supervisor) &&
           !session->console.output_error) {
        g_autofree char *line = editor_read(editor);
        shell.is_done = line == NULL;
        if (line && *line && *line != '%') {
            StratalStatus status = take_line(&shell, line, !is_file);
            outcome = outcome == STRATAL_OK && !is_terminal ? status : outcome;
        }
    }
    editor_free(editor);
    if (session->console.output_error) {
        return session_check_output(session);
    }
    session->message = g_strdup("");
    return supervisor_signal(&session->supervisor) ? STRATAL_LIMIT : outcome;
}

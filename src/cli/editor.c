#include "cli/editor.h"

#include <assert.h>
#include <dlfcn.h>
#include <errno.h>
#include <histedit.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { HISTORY_LINES = 1000, MOST_LISTED = 100 };

#define FOR_EACH_FUNCTION(APPLY)                                                                   \
    APPLY(el_init)                                                                                 \
    APPLY(el_end)                                                                                  \
    APPLY(el_set)                                                                                  \
    APPLY(el_wset)                                                                                 \
    APPLY(el_gets)                                                                                 \
    APPLY(el_line)                                                                                 \
    APPLY(el_insertstr)                                                                            \
    APPLY(el_source)                                                                               \
    APPLY(history_init)                                                                            \
    APPLY(history_end)                                                                             \
    APPLY(history)

struct Editor {
#define DECLARE(name) __typeof__(name) *(name);
    FOR_EACH_FUNCTION(DECLARE)
    EditLine *line; /* NULL without a terminal or the library */
    History *past;
    char *history_path;
    FILE *screen;
    const char *prompt;
    const GPtrArray *words;
};

/* libedit's callbacks get their data through a function that only the editor knows. */
static Editor *current;

static bool load_library(Editor *editor) {
    /* The wheel's copy, Debian's name, and that of other systems. */
    static const char *const SONAMES[] = {"stratal-libedit.so.2", "libedit.so.2", "libedit.so.0"};
    void *library = NULL;
    for (size_t i = 0; !library && i < G_N_ELEMENTS(SONAMES); i++) {
        library = dlopen(SONAMES[i], RTLD_NOW);
    }
    bool is_whole = library != NULL;
#define FIND(name) is_whole = is_whole && (*(void **)&editor->name = dlsym(library, #name));
    FOR_EACH_FUNCTION(FIND)
    return is_whole;
}

static const char *give_prompt(EditLine *line) {
    (void)line;
    return current->prompt;
}

static size_t shared_length(const GPtrArray *words) {
    assert(words->len > 0);
    const char *first = words->pdata[0];
    size_t length = strlen(first);
    for (unsigned index = 1; index < words->len; index++) {
        while (strncmp(first, words->pdata[index], length) != 0) {
            length--;
        }
    }
    return length;
}

static void list_words(const GPtrArray *words) {
    for (unsigned index = 0; index < MIN(words->len, MOST_LISTED); index++) {
        fprintf(current->screen, "%s%s", index ? "  " : "\n", (const char *)words->pdata[index]);
    }
    fputs(words->len > MOST_LISTED ? "  ...\n" : "\n", current->screen);
}

/* Adds what all fitting words share, or else lists them. */
static unsigned char complete(EditLine *line, int key) {
    (void)key;
    const LineInfo *info = current->el_line(line);
    const char *start = info->cursor;
    while (start > info->buffer && (g_ascii_isalnum(start[-1]) || start[-1] == '_')) {
        start--;
    }
    size_t typed = (size_t)(info->cursor - start);
    g_autoptr(GPtrArray) fitting = g_ptr_array_new();
    for (unsigned index = 0; index < current->words->len; index++) {
        if (strncmp(current->words->pdata[index], start, typed) == 0) {
            g_ptr_array_add(fitting, current->words->pdata[index]);
        }
    }
    if (fitting->len == 0) {
        return CC_REFRESH_BEEP;
    }
    size_t shared = shared_length(fitting);
    if (shared == typed && fitting->len > 1) {
        list_words(fitting);
        return CC_REDISPLAY;
    }
    g_autofree char *rest = g_strndup((const char *)fitting->pdata[0] + typed, shared - typed);
    current->el_insertstr(line, rest);
    return CC_REFRESH;
}

static char *find_history(void) {
    const char *state = g_getenv("XDG_STATE_HOME");
    g_autofree char *folder =
        state && *state ? g_build_filename(state, "stratal", NULL)
                        : g_build_filename(g_get_home_dir(), ".local", "state", "stratal", NULL);
    g_mkdir_with_parents(folder, 0700);
    return g_build_filename(folder, "history", NULL);
}

static void open_history(Editor *editor) {
    HistEvent event;
    editor->past = editor->history_init();
    editor->history_path = find_history();
    editor->history(editor->past, &event, H_SETSIZE, HISTORY_LINES);
    editor->history(editor->past, &event, H_SETUNIQUE, 1);
    editor->history(editor->past, &event, H_LOAD, editor->history_path);
    editor->el_set(editor->line, EL_HIST, editor->history, editor->past);
}

static void set_up(Editor *editor) {
    EditLine *line = editor->line;
    editor->el_set(line, EL_EDITOR, "emacs");
    editor->el_set(line, EL_SIGNAL, 1);
    editor->el_set(line, EL_PROMPT, give_prompt);
    /* The narrow form of this call leaks its copies of the two strings. */
    editor->el_wset(line, EL_ADDFN, L"complete", L"Complete a name", complete);
    editor->el_set(line, EL_BIND, "^I", "complete", NULL);
    editor->el_set(line, EL_BIND, "^R", "em-inc-search-prev", NULL);
    editor->el_set(line, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    editor->el_set(line, EL_BIND, "\\e[3~", "ed-delete-next-char", NULL);
    open_history(editor);
    editor->el_source(line, NULL);
}

Editor *editor_new(const char *prompt, const GPtrArray *words) {
    Editor *editor = current = g_new0(Editor, 1);
    editor->prompt = isatty(STDIN_FILENO) ? prompt : "";
    editor->words = words;
    editor->screen = isatty(STDOUT_FILENO) ? stdout : stderr;
    if (isatty(STDIN_FILENO) && load_library(editor)) {
        /* Programs are UTF-8, and in the C locale libedit would drop such letters. */
        if (!setlocale(LC_CTYPE, "") || MB_CUR_MAX == 1) {
            setlocale(LC_CTYPE, "C.UTF-8");
        }
        editor->line = editor->el_init("stratal", stdin, editor->screen, stderr);
    }
    if (editor->line) {
        set_up(editor);
    }
    return editor;
}

void editor_free(Editor *editor) {
    if (editor->line) {
        editor->el_end(editor->line);
        editor->history_end(editor->past);
    }
    g_free(editor->history_path);
    g_free(editor);
    current = NULL;
}

static char *read_edited(Editor *editor) {
    int count = 0;
    char *text = g_strdup(editor->el_gets(editor->line, &count));
    if (text && *g_strstrip(text)) {
        HistEvent event;
        editor->history(editor->past, &event, H_ENTER, text);
        editor->history(editor->past, &event, H_SAVE, editor->history_path);
    }
    errno = count < 0 ? errno : 0;
    return text;
}

static char *read_plain(const Editor *editor) {
    fputs(editor->prompt, editor->screen);
    fflush(editor->screen);
    g_autofree char *text = NULL;
    size_t capacity = 0;
    clearerr(stdin);
    errno = 0;
    return getline(&text, &capacity, stdin) < 0 ? NULL : g_strdup(g_strstrip(text));
}

char *editor_read(Editor *editor) {
    char *text = editor->line ? read_edited(editor) : read_plain(editor);
    if (text) {
        return text;
    }
    bool is_interrupted = errno == EINTR;
    fputs(*editor->prompt ? "\n" : "", editor->screen);
    fflush(editor->screen);
    return is_interrupted ? g_strdup("") : NULL;
}

/* The names of an archive's members or a workbook's sheets, as a message lists them. */
#pragma once

#include "base/bytes.h"

enum { MOST_LISTED_NAMES = 20 };

typedef struct {
    GString *text;
    size_t count;
} NameList;

static inline NameList name_list_new(void) {
    return (NameList){g_string_new(NULL)};
}

static inline void name_list_add(NameList *list, const char *name) {
    if (list->count < MOST_LISTED_NAMES) {
        g_string_append(list->text, list->count > 0 ? ", " : "");
        text_show(text_of(name), list->text);
    } else if (list->count == MOST_LISTED_NAMES) {
        g_string_append(list->text, " and others");
    }
    list->count++;
}

static inline void name_list_clear(NameList *list) {
    g_string_free(list->text, TRUE);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(NameList, name_list_clear)

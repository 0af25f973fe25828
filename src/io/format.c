#include "io/format.h"

#include <assert.h>

#include "base/bytes.h"
#include "io/file/packing.h"

#define LIST_FORMAT(format) &(format),
const Format *const FORMATS[] = {FILE_FORMATS(LIST_FORMAT) NULL};

const Format *format_named(const char *name) {
    for (const Format *const *format = FORMATS; *format; format++) {
        for (const char *const *ending = (*format)->endings; *ending; ending++) {
            assert(**ending == '.');
            if (g_ascii_strcasecmp(name, *ending + 1) == 0) {
                return *format;
            }
        }
    }
    return NULL;
}

const Format *format_of_path(const char *path) {
    g_autofree char *unpacked = path_unpacked(path);
    const Format *const *format = FORMATS;
    while (*format && !path_has_any_ending(unpacked, (*format)->endings)) {
        format++;
    }
    return *format;
}

const Format *format_of_text(Text head) {
    for (const Format *const *format = FORMATS; *format; format++) {
        if ((*format)->recognises && (*format)->recognises(head)) {
            return *format;
        }
    }
    return DEFAULT_FORMAT;
}

char *formats_list(void) {
    const char *names[G_N_ELEMENTS(FORMATS)];
    size_t count = 0;
    for (; FORMATS[count]; count++) {
        names[count] = FORMATS[count]->endings[0] + 1;
    }
    return alternatives_list(names, count);
}

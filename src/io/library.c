#include "io/library.h"

#include <dlfcn.h>
#include <string.h>
#include <xlsxwriter.h>

typedef struct {
    const char *sonames[2]; /* bare, so that a run path finds a bundled copy; the second if any */
    const char *title;
    const char *package;
} LibraryFile;

static const LibraryFile FILES[] = {
    [LIBRARY_EXPAT] = {{"libexpat.so.1"}, "Expat", "libexpat1"},
    [LIBRARY_PQ] = {{"libpq.so.5"}, "PostgreSQL's client library", "libpq5"},
    [LIBRARY_XLSXWRITER] = {{"libxlsxwriter.so." LXW_SOVERSION},
                            "libxlsxwriter",
                            "libxlsxwriter" LXW_SOVERSION},
    /* Debian 12 has the first name, and other systems the second. */
    [LIBRARY_ZIP] = {{"libzip.so.4", "libzip.so.5"}, "libzip", "libzip4"},
    [LIBRARY_ZSTD] = {{"libzstd.so.1"}, "libzstd", "libzstd1"},
};

/* The wheel's copy has a prefix (tools/package/bundle.py). A library stays loaded: a TLS library
 * that it brings does not survive being unloaded. */
static void *open_library(const char *soname) {
    const int flags = RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE;
    g_autofree char *bundled = g_strconcat("stratal-", soname, NULL);
    void *handle = dlopen(bundled, flags);
    return handle ? handle : dlopen(soname, flags);
}

static bool find_functions(void *handle, const char *const *names, char *pointers) {
    for (; *names; names++, pointers += sizeof(void *)) {
        void *function = dlsym(handle, *names);
        if (!function) {
            return false;
        }
        memcpy(pointers, &function, sizeof function);
    }
    return true;
}

Status library_load(Context *context, Library library, const char *const *names, void *pointers,
                    const char *verb, const char *subject) {
    const LibraryFile *file = &FILES[library];
    void *handle = open_library(file->sonames[0]);
    g_autofree char *cause = handle ? NULL : g_strdup(dlerror());
    if (!handle && file->sonames[1]) {
        handle = open_library(file->sonames[1]);
    }
    if (handle && find_functions(handle, names, pointers)) {
        return STATUS_OK;
    }
    return diagnostics_error(context->diagnostics, STATUS_IO, (Location){0},
                             "cannot %s %s: %s; install %s (Debian: %s)", verb, subject,
                             handle ? dlerror() : cause, file->title, file->package);
}

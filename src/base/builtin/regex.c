/* GLib's regular expressions. A GRegex finishes its compilation in its first match, so threads
 * cannot share one: each keeps its own, until it ends or they pass a bound. */
#include "base/builtin/regex.h"

#include <xxhash.h>

#include "base/builtin/builtin.h"
#include "base/bytes.h"

/* A guess at what a compiled pattern takes, and the most that one thread keeps. */
enum { BYTES_OF_A_PATTERN = 2048, BYTES_OF_A_LETTER = 64, CACHE_BYTES = 8 << 20 };

typedef struct {
    Text pattern;        /* first, as the key of the cache; it owns its bytes */
    GRegex *regex;       /* NULL if the pattern is invalid */
    GRegex *interpreted; /* made when machine code first runs out of its small stack */
    bool has_group;
} CompiledPattern;

typedef struct {
    GHashTable *patterns;
    CompiledPattern *latest;
    size_t bytes;
} PatternCache;

/* In KiB, for the interpreter's backtracking. */
static const char HEAP_LIMIT[] = "(*LIMIT_HEAP=65536)";

static GRegex *compile(Text pattern, GRegexCompileFlags flags, GError **error) {
    if (!g_utf8_validate_len(pattern.bytes, pattern.length, NULL)) {
        g_set_error_literal(error, G_REGEX_ERROR, G_REGEX_ERROR_COMPILE, "it is not UTF-8 text");
        return NULL;
    }
    g_autoptr(GString) limited = g_string_new(HEAP_LIMIT);
    g_string_append_len(limited, pattern.bytes, (gssize)pattern.length);
    return g_regex_new(limited->str, flags | G_REGEX_NEWLINE_LF, 0, error);
}

char *regex_find_mistake(Text pattern) {
    g_autoptr(GError) error = NULL;
    GRegex *regex = compile(pattern, 0, &error);
    if (regex) {
        g_regex_unref(regex);
        return NULL;
    }
    /* GLib puts the whole pattern before the reason. */
    const char *reason = g_strrstr(error->message, ": ");
    return g_strdup(reason ? reason + strlen(": ") : error->message);
}

static guint hash_pattern(const void *key) {
    const Text *pattern = key;
    return (guint)XXH3_64bits(pattern->bytes, pattern->length);
}

static gboolean patterns_equal(const void *left, const void *right) {
    return text_equals(*(const Text *)left, *(const Text *)right);
}

static void compiled_pattern_free(void *data) {
    CompiledPattern *compiled = data;
    g_clear_pointer(&compiled->regex, g_regex_unref);
    g_clear_pointer(&compiled->interpreted, g_regex_unref);
    g_free((char *)compiled->pattern.bytes);
    g_free(compiled);
}

static void cache_free(void *data) {
    PatternCache *cache = data;
    g_hash_table_unref(cache->patterns);
    g_free(cache);
}

static CompiledPattern *cache_add(PatternCache *cache, Text pattern) {
    size_t bytes = BYTES_OF_A_PATTERN + BYTES_OF_A_LETTER * pattern.length;
    if (cache->bytes + bytes > CACHE_BYTES) {
        g_hash_table_remove_all(cache->patterns);
        cache->bytes = 0;
    }
    cache->bytes += bytes;
    char *copy = memcpy(g_malloc(pattern.length + 1), pattern.bytes, pattern.length);
    GRegex *regex = compile(pattern, G_REGEX_OPTIMIZE, NULL);
    CompiledPattern *compiled = g_new(CompiledPattern, 1);
    *compiled = (CompiledPattern){
        {copy, pattern.length}, regex, .has_group = regex && g_regex_get_capture_count(regex) > 0};
    g_hash_table_add(cache->patterns, compiled);
    return compiled;
}

/* Valid until this thread's next call. */
static CompiledPattern *find_compiled(Text pattern) {
    static GPrivate caches = G_PRIVATE_INIT(cache_free);
    PatternCache *cache = g_private_get(&caches);
    if (!cache) {
        cache = g_new0(PatternCache, 1);
        cache->patterns =
            g_hash_table_new_full(hash_pattern, patterns_equal, compiled_pattern_free, NULL);
        g_private_set(&caches, cache);
    }
    if (!cache->latest || !text_equals(cache->latest->pattern, pattern)) {
        CompiledPattern *known = g_hash_table_lookup(cache->patterns, &pattern);
        cache->latest = known ? known : cache_add(cache, pattern);
    }
    return cache->latest;
}

/* Gives OUTCOME_VALUE for a match. Then `found`, unless it is NULL, has the group; its bytes stay
 * NULL if the group took no part. */
static Outcome match_with(const GRegex *regex, Text text, int group, Text *found) {
    g_autoptr(GMatchInfo) match = NULL;
    g_autoptr(GError) error = NULL;
    if (!g_regex_match_full(regex, text.bytes, (gssize)text.length, 0, 0, &match, &error)) {
        return error ? OUTCOME_OVERFLOW : OUTCOME_NO_RESULT;
    }
    int start = -1;
    int end = -1;
    if (found && g_match_info_fetch_pos(match, group, &start, &end) && start >= 0 && start <= end) {
        *found = (Text){text.bytes + start, (size_t)(end - start)};
    }
    return OUTCOME_VALUE;
}

/* The same for the first group, or the whole match of a pattern that has none. */
static Outcome search(const BuiltinCall *call, Text *found) {
    Text text = text_operand(call, 0);
    CompiledPattern *compiled = find_compiled(text_operand(call, 1));
    if (!compiled->regex || text.length > G_MAXINT ||
        !g_utf8_validate_len(text.bytes, text.length, NULL)) {
        return OUTCOME_UNDEFINED;
    }
    int group = compiled->has_group ? 1 : 0;
    Outcome outcome = match_with(compiled->regex, text, group, found);
    if (outcome != OUTCOME_OVERFLOW) {
        return outcome;
    }
    if (!compiled->interpreted) {
        compiled->interpreted = compile(compiled->pattern, 0, NULL);
    }
    return compiled->interpreted ? match_with(compiled->interpreted, text, group, found) : outcome;
}

Outcome builtin_matches(BuiltinCall *call) {
    Outcome outcome = search(call, NULL);
    bool is_settled = outcome == OUTCOME_VALUE || outcome == OUTCOME_NO_RESULT;
    return is_settled ? give_truth(call, outcome == OUTCOME_VALUE) : outcome;
}

Outcome builtin_extract(BuiltinCall *call) {
    Text found = {0};
    Outcome outcome = search(call, &found);
    if (outcome != OUTCOME_VALUE) {
        return outcome;
    }
    if (!found.bytes) {
        return OUTCOME_NO_RESULT;
    }
    /* \C can cut a character in two. */
    return g_utf8_validate_len(found.bytes, found.length, NULL) ? give_text(call, found)
                                                                : OUTCOME_UNDEFINED;
}

#include "io/file/packing.h"

#include "base/bytes.h"
#include "io/file/file.h"

static const char *const ENDINGS[] = {[PACKING_NONE] = "",
                                      [PACKING_GZIP] = ".gz",
                                      [PACKING_ZSTANDARD] = ".zst",
                                      [PACKING_ZIP] = ".zip"};

/* pzstd, for one, starts its files so. */
static bool is_skippable_frame(Text head) {
    return head.length > 0 && (head.bytes[0] & 0xf0) == 0x50 &&
           text_starts_with(text_from(head, 1), LITERAL("\x2a\x4d\x18"));
}

Packing packing_of_head(Text head) {
    if (text_starts_with(head, LITERAL("\x1f\x8b"))) {
        return PACKING_GZIP;
    }
    if (text_starts_with(head, LITERAL("\x28\xb5\x2f\xfd")) || is_skippable_frame(head)) {
        return PACKING_ZSTANDARD;
    }
    /* An archive starts with a member, or else with the end of its empty directory. */
    bool is_zip =
        text_starts_with(head, LITERAL("PK\3\4")) || text_starts_with(head, LITERAL("PK\5\6"));
    return is_zip ? PACKING_ZIP : PACKING_NONE;
}

Packing packing_of_path(const char *path) {
    for (size_t packing = 0; packing < G_N_ELEMENTS(ENDINGS); packing++) {
        if (packing != PACKING_NONE && path_has_ending(path, ENDINGS[packing])) {
            return (Packing)packing;
        }
    }
    return PACKING_NONE;
}

char *path_unpacked(const char *path) {
    return g_strndup(path, strlen(path) - strlen(ENDINGS[packing_of_path(path)]));
}

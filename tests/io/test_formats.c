/* What must hold for every row of the tables of formats and of column types. */
#include "io/fixture.h"
#include "io/format.h"

TestSuite(formats, .init = fixture_start, .fini = fixture_end);

Test(formats, each_is_known_by_all_its_endings) {
    for (const Format *const *format = FORMATS; *format; format++) {
        cr_assert((*format)->endings[0] && !(*format)->endings[MOST_ENDINGS] && (*format)->write);
        for (const char *const *ending = (*format)->endings; *ending; ending++) {
            g_autofree char *packed = g_strconcat("t", *ending, ".gz", NULL);
            cr_expect_eq(format_named(*ending + 1), *format, "%s", *ending);
            cr_expect_eq(format_of_path(packed), *format, "%s", packed);
        }
    }
    cr_expect(!format_named("gz") && !format_of_path("t.csv.txt"));
}

Test(formats, each_column_type_has_what_its_representation_needs) {
    for (const ColumnType *type = COLUMN_TYPES; type < COLUMN_TYPES + COLUMN_TYPE_COUNT; type++) {
        cr_assert(type->name || type == COLUMN_ANY);
        cr_expect(type->sqlite_type && type->postgres_type && type->arrow_format);
        if (type->representation == HOLDS_PLAIN_STRINGS) {
            cr_expect(type->normalize && type->plural && type->misfit, "%s", type->name);
            cr_expect_eq(type->arrow_count == NULL, g_strcmp0(type->arrow_format, "U") == 0, "%s",
                         type->name);
        }
    }
}

Test(formats, a_type_without_a_quick_check_holds_the_same_strings) {
    static const char *const TEXTS[] = {"2026-12-21",  "2026-02-30", "2026/12/21", "21.12.2026",
                                        "2026-12-21 ", "",           "0001-01-01", "2026-1-1"};
    ColumnType slow = *COLUMN_DATE;
    slow.is_plain = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(TEXTS); i++) {
        Text text = text_of(TEXTS[i]);
        cr_expect_eq(column_type_holds_text(&slow, text), column_type_holds_text(COLUMN_DATE, text),
                     "%s", TEXTS[i]);
    }
}

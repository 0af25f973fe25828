#include "io/convert/odd_text.h"

/* 's-Hertogenbosch and '90s are left alone. */
static bool is_guarded(Text text) {
    if (text_starts_with(text, LITERAL("=\""))) {
        return text.bytes[text.length - 1] == '"';
    }
    if (!text_take(&text, LITERAL("'")) || text_take_digits(&text).length == 0) {
        return false;
    }
    while (text_take(&text, LITERAL("-")) || text_take(&text, LITERAL(" "))) {
        text_take_digits(&text);
    }
    return text.length == 0 || text_equals(text, LITERAL("'"));
}

static Oddity number_oddity(Text text) {
    text_take(&text, LITERAL("-"));
    size_t whole = text_take_digits(&text).length;
    bool has_mark = text_take(&text, LITERAL(".")) || text_take(&text, LITERAL(","));
    Text places = text_take_digits(&text);
    if (whole == 0 || (has_mark && places.length == 0)) {
        return ODD_NOT;
    }
    if (text.length == 0 && places.length == 1) {
        return places.bytes[0] == '0' ? ODD_WHOLE_FLOAT : ODD_FRACTION;
    }
    bool has_exponent = text_take(&text, LITERAL("E+")) || text_take(&text, LITERAL("e+")) ||
                        (has_mark && text_take(&text, LITERAL("E")));
    return whole == 1 && has_exponent && text_take_digits(&text).length == 2 && text.length == 0
               ? ODD_SHORTENED
               : ODD_NOT;
}

Oddity text_oddity(Text text) {
    if (text_equals(text, LITERAL("\\N")) || text_equals(text, LITERAL("NULL"))) {
        return ODD_NULL_MARKER;
    }
    return is_guarded(text) ? ODD_GUARDED : number_oddity(text);
}

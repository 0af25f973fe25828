#include "io/csv/wording.h"

#include <assert.h>

/* English, Dutch, German, French, Spanish, Italian, Portuguese, Nordic, Polish, Czech and Turkish.
 * Only ASCII letters are compared without case. Each list ends in NULL. */
static const char *const TOTALS[] = {
    "total",  "totals",  "sum",    "totaal", "totalen", "summe", "gesamt", "insgesamt",
    "totaux", "totales", "totale", "totali", "totalt",  "summa", "i alt",  "yhteensä",
    "razem",  "suma",    "celkem", "toplam", "Итого",   "合计",  "合計",   NULL};
/* These leave no doubt, whatever follows them. */
static const char *const SURE_OPENINGS[] = {
    "subtotal",        "subtotals",     "sub-total",      "sub total",   "grand total",
    "page total",      "running total", "subtotaal",      "eindtotaal",  "zwischensumme",
    "gesamtsumme",     "endsumme",      "gesamtergebnis", "sous-total",  "subtotale",
    "end of report",   "end of file",   "end of list",    "end of data", "carried forward",
    "brought forward", "continued on",  "Übertrag",       NULL};
/* After a word for a total, these are no part of a name. */
static const char *const SEQUELS[] = {"for",     "of",      "all",      "amount", "due",
                                      "general", "général", "generale", "geral",  "voor",
                                      "für",     "rows",    "records",  NULL};
/* These need a number, a colon or one of the next list after them. */
static const char *const FOOTERS[] = {
    "page",     "pagina",           "página",    "seite",    "printed", "generated", "exported",
    "run date", "report generated", "afgedrukt", "gedruckt", "imprimé", "impreso",   NULL};
static const char *const PREPOSITIONS[] = {"on", "at", "by", "op", "am", "le", "el", NULL};
/* These follow a number. */
static const char *const COUNTS[] = {"row affected", "rows affected", "rows selected",
                                     "rows",         "records",       NULL};

static const char ORNAMENTS[] = " \t\f*-=_#([<>])";

static bool is_ornament(char byte) {
    return byte != '\0' && strchr(ORNAMENTS, byte);
}

static Text without_ornaments(Text text) {
    while (text.length > 0 && is_ornament(text.bytes[0])) {
        text = text_from(text, 1);
    }
    for (; text.length > 0; text.length--) {
        char last = text.bytes[text.length - 1];
        if (last != ':' && last != '.' && !is_ornament(last)) {
            break;
        }
    }
    return text;
}

/* Moves past one of the phrases, if it stands as whole words, and the spaces after it. */
static bool take_phrase(Text *text, const char *const *phrases) {
    for (; *phrases && text->length > 0; phrases++) {
        if ((text->bytes[0] | ' ') != (**phrases | ' ')) {
            continue;
        }
        Text rest = *text;
        if (text_take_word(&rest, *phrases) &&
            (rest.length == 0 || rest.bytes[0] == ' ' || rest.bytes[0] == ':')) {
            *text = text_trim(rest);
            return true;
        }
    }
    return false;
}

static bool ends_in_total(Text text) {
    const char *space = memrchr(text.bytes, ' ', text.length);
    Text last = space ? text_from(text, (size_t)(space + 1 - text.bytes)) : LITERAL("");
    return take_phrase(&last, TOTALS);
}

static bool is_footer(Text text) {
    if (text_take_digits(&text).length > 0) {
        return text_take(&text, LITERAL(" ")) && take_phrase(&text, COUNTS) && text.length == 0;
    }
    return take_phrase(&text, FOOTERS) && text.length > 0 &&
           (g_ascii_isdigit(text.bytes[0]) || text.bytes[0] == ':' ||
            take_phrase(&text, PREPOSITIONS));
}

Wording wording_of(Text cell) {
    Text text = without_ornaments(cell);
    if (is_footer(text) || take_phrase(&text, SURE_OPENINGS)) {
        return WORDING_CERTAIN;
    }
    if (!take_phrase(&text, TOTALS)) {
        return ends_in_total(text) ? WORDING_DOUBTFUL : WORDING_NONE;
    }
    bool is_certain = text.length == 0 || text.bytes[0] == ':' || text.bytes[0] == '(' ||
                      g_ascii_isdigit(text.bytes[0]) || take_phrase(&text, SEQUELS);
    return is_certain ? WORDING_CERTAIN : WORDING_DOUBTFUL;
}

bool wording_is_plain_total(Text cell) {
    static const char *const WORDS[] = {"total", "totals", "grand total", "sum", "summe", "gesamt"};
    cell.length -= cell.length > 0 && cell.bytes[cell.length - 1] == ':';
    for (size_t i = 0; i < G_N_ELEMENTS(WORDS); i++) {
        if (text_is_word(cell, WORDS[i])) {
            return true;
        }
    }
    return false;
}

static void add_bytes(WordingFilter *filter, const char *four_bytes) {
    char bytes[8] = {0};
    memcpy(bytes, four_bytes, 4);
    uint32_t hash = wording_hash((uint32_t)load_word(bytes));
    filter->bits[hash / 64] |= UINT64_C(1) << hash % 64;
}

/* What can follow a short word at the start of a cell. */
static const char BORDERS[] = " :\",;|\t\r\n";

static void add_openings(WordingFilter *filter, const char *const *phrases) {
    for (; *phrases; phrases++) {
        const char *word = *phrases;
        assert(strlen(word) >= 3);
        add_bytes(filter, word);
        for (const char *border = BORDERS; !word[3] && *border; border++) {
            add_bytes(filter, (char[]){word[0], word[1], word[2], *border});
        }
    }
}

static void add_endings(WordingFilter *filter, const char *const *phrases) {
    for (; *phrases; phrases++) {
        const char *end = strchr(*phrases, '\0');
        add_bytes(filter, (char[]){end - *phrases > 3 ? end[-4] : ' ', end[-3], end[-2], end[-1]});
        add_bytes(filter, (char[]){end[-3], end[-2], end[-1], ':'});
        add_bytes(filter, (char[]){end[-3], end[-2], end[-1], '.'});
        add_bytes(filter, (char[]){end[-3], end[-2], end[-1], ' '});
    }
}

void wording_filter_fill(WordingFilter *filter) {
    add_openings(filter, TOTALS);
    add_openings(filter, SURE_OPENINGS);
    add_openings(filter, FOOTERS);
    add_endings(filter, TOTALS);
    add_endings(filter, COUNTS);
    for (const char *at = ORNAMENTS; *at; at++) {
        filter->is_ornament[(uint8_t)*at] = true;
    }
    /* The cell is empty, or has the other kind of quotes. */
    for (const char *at = ",;|\"'"; *at; at++) {
        filter->is_ornament[(uint8_t)*at] = true;
    }
}

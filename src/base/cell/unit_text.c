#include "base/cell/unit_text.h"

#include "base/bytes.h"

/* The alphabetic codes of ISO 4217. */
static const char CODES[] =
    "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BOV BRL BSD BTN "
    "BWP BYN BZD CAD CDF CHE CHF CHW CLF CLP CNY COP COU CRC CUC CUP CVE CZK DJF DKK DOP DZD EGP "
    "ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR "
    "ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD "
    "MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR "
    "PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SLL SOS SRD SSP STN SVC SYP SZL "
    "THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD USN UYI UYU UYW UZS VED VES VND VUV WST XAF "
    "XAG XAU XBA XBB XBC XBD XCD XCG XDR XOF XPD XPF XPT XSU XTS XUA XXX YER ZAR ZMW ZWG ZWL ";

/* Currencies that are written with letters. A longer one comes before its own start. */
static const char *const ABBREVIATIONS[] = {"kr.",  "kr",  "Kr.", "Kr",  "zł", "Kč",   "Ft",
                                            "SFr.", "Fr.", "lei", "лв.", "лв", "руб.", "грн",
                                            "Rs.",  "Rs",  "TL",  "円",  "元"};

static bool is_code(Text text) {
    return text.length == 3 && g_ascii_isupper(text.bytes[0]) && g_ascii_isupper(text.bytes[1]) &&
           g_ascii_isupper(text.bytes[2]) && memmem(CODES, strlen(CODES), text.bytes, 3);
}

/* A cent's sign is left out, since it names a hundredth of a currency. */
static bool is_sign(Text text) {
    gunichar sign = g_utf8_get_char_validated(text.bytes, (gssize)text.length);
    return g_unichar_validate(sign) && (size_t)g_unichar_to_utf8(sign, NULL) == text.length &&
           g_unichar_type(sign) == G_UNICODE_CURRENCY_SYMBOL && sign != 0xa2 && sign != 0xffe0;
}

/* As in US$ and R$. */
static bool is_dollar_of_country(Text text) {
    size_t letters = 0;
    while (letters < text.length && g_ascii_isupper(text.bytes[letters])) {
        letters++;
    }
    return letters <= 3 && text_equals(text_from(text, letters), LITERAL("$"));
}

static bool is_unit(Text text) {
    if (unit_is_percent(text) || is_dollar_of_country(text) || is_sign(text) || is_code(text)) {
        return true;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(ABBREVIATIONS); i++) {
        if (text_equals(text, text_of(ABBREVIATIONS[i]))) {
            return true;
        }
    }
    return false;
}

/* Of the bytes that a unit may have. */
static bool is_part(char byte) {
    return g_ascii_isalpha(byte) || byte == '$' || byte == '%' || byte == '.' || (byte & 0x80);
}

static Text without_spaces(Text text) {
    const Text narrow = LITERAL("\u202f");
    text_take(&text, narrow);
    if (text.length >= narrow.length &&
        text_equals(text_from(text, text.length - narrow.length), narrow)) {
        text.length -= narrow.length;
    }
    return text_trim(text);
}

Text unit_take(Text *text) {
    size_t head = 0;
    size_t tail = 0;
    while (head < MIN(text->length, MAX_UNIT_SIZE) && is_part(text->bytes[head])) {
        head++;
    }
    while (tail < MIN(text->length, MAX_UNIT_SIZE) &&
           is_part(text->bytes[text->length - 1 - tail])) {
        tail++;
    }
    for (; head > 0; head--) {
        Text unit = {text->bytes, head};
        if (is_unit(unit)) {
            *text = without_spaces(text_from(*text, head));
            return unit;
        }
    }
    for (; tail > 0; tail--) {
        Text unit = text_from(*text, text->length - tail);
        if (is_unit(unit)) {
            *text = without_spaces((Text){text->bytes, text->length - tail});
            return unit;
        }
    }
    return (Text){text->bytes, 0};
}

bool unit_is_percent(Text unit) {
    return unit.length == 1 && unit.bytes[0] == '%';
}

/* Only where a sign can mean one currency alone does it stand for that code. */
static Text plain_unit(Text unit) {
    static const char *const CODES_OF[][2] = {{"€", "EUR"},  {"£", "GBP"},  {"US$", "USD"},
                                              {"zł", "PLN"}, {"Kč", "CZK"}, {"Kr", "kr"}};
    unit.length -= unit.length > 0 && unit.bytes[unit.length - 1] == '.';
    for (size_t i = 0; i < G_N_ELEMENTS(CODES_OF); i++) {
        if (text_equals(unit, text_of(CODES_OF[i][0]))) {
            return text_of(CODES_OF[i][1]);
        }
    }
    return unit;
}

bool units_are_equal(Text left, Text right) {
    return text_equals(left, right) || text_equals(plain_unit(left), plain_unit(right));
}

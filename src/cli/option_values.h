/* Readers of option values. Each stores to `field`, and gives false if `text` is unfit. */
#pragma once

#include "cli/options.h"

typedef struct Option Option;

struct Option {
    const char *name;
    char letter;
    bool (*read)(const Option *option, const char *text, void *field);
    size_t offset;        /* of the field in Options */
    const char *argument; /* NULL for none, in brackets if optional; choices are parted by bars */
    const char *help;
    const char *expected; /* for messages, where `argument` does not say it */
};

bool read_flag(const Option *option, const char *text, void *field);
bool read_text(const Option *option, const char *text, void *field);
bool read_count(const Option *option, const char *text, void *field);
bool read_threads(const Option *option, const char *text, void *field);
bool read_seconds(const Option *option, const char *text, void *field);
bool read_size(const Option *option, const char *text, void *field);

/* Stores the choice's place among those of `argument`. */
bool read_choice(const Option *option, const char *text, void *field);
bool read_format(const Option *option, const char *text, void *field);

/* Sets the bit at that place, so that the option can be repeated. */
bool read_choices(const Option *option, const char *text, void *field);

/* These append to a list. */
bool read_pair(const Option *option, const char *text, void *field);
bool read_table_option(const Option *option, const char *text, void *field);
bool read_warning(const Option *option, const char *text, void *field);
bool read_strictness(const Option *option, const char *text, void *field);

/* Their field is the whole of Options. */
bool read_question(const Option *option, const char *text, void *field);
bool read_quiet(const Option *option, const char *text, void *field);

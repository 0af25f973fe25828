/* Answer sets as clingo prints them, in text or JSON. */
#pragma once

#include "cli/console.h"

typedef struct {
    Console *console;
    AnswerFormat format;
    StratalRun *run;    /* NULL until the program is compiled */
    uint64_t number;    /* of the current answer set, as printed */
    uint64_t found;     /* answer sets in all */
    uint64_t optimal;   /* those among them that were found as proven optima */
    uint64_t witnesses; /* answer sets printed */
    size_t items;       /* atoms or cr-rules of the answer set that is being printed */
    int64_t last_flush;
    bool is_over; /* the verdict is printed */
} AnswerPrinter;

AnswerPrinter printer_new(Console *console);

/* Takes note of the run's new answer set, and prints it if every one is wanted. */
StratalStatus printer_answer(AnswerPrinter *printer);

/* Prints the current answer set, if only the last is wanted. */
StratalStatus printer_last_answer(AnswerPrinter *printer);

/* Ends the output; `status` is the run's. */
void printer_verdict(AnswerPrinter *printer, StratalStatus status, bool is_timed_out);

/* Asking a run: queries, why, why not and why inconsistent. */
#include "api/call.h"
#include "run/answer/symbols.h"
#include "run/question/query.h"
#include "run/question/why.h"

/* Unlike call_refuse, it replaces the message of a run that has failed. */
static StratalStatus require_symbols(StratalRun *run) {
    if (run->settings.keep_symbols) {
        return STRATAL_OK;
    }
    g_string_assign(run->messages.errors, "error: this run drops its symbols, so it cannot answer "
                                          "questions; see stratal_run_set_keep_symbols");
    return STRATAL_BAD_PROGRAM;
}

/* STRATAL_OK if the run has a current answer set, and has kept its symbols. */
static StratalStatus require_answer(StratalRun *run) {
    return run_has_answer(run) ? require_symbols(run) : call_refuse_without_answer(run);
}

StratalStatus stratal_run_query(StratalRun *run, const char *body, StratalTable **table) {
    *table = NULL;
    StratalStatus refusal = require_answer(run);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    *table = result_table_new(run);
    return call_give_table(query_ask(run, body, *table), table);
}

StratalStatus stratal_run_why(StratalRun *run, const char *literal, unsigned depth, unsigned width,
                              StratalExplanation **explanation) {
    *explanation = NULL;
    StratalStatus refusal = require_answer(run);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    return public_status(why_ask(run, literal, (Folding){depth, width}, explanation));
}

StratalStatus stratal_run_why_not(StratalRun *run, const char *literal, unsigned depth,
                                  unsigned width, StratalExplanation **explanation) {
    *explanation = NULL;
    StratalStatus refusal = require_answer(run);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    return public_status(why_not_ask(run, literal, (Folding){depth, width}, explanation));
}

StratalStatus stratal_run_why_inconsistent(StratalRun *run, unsigned depth, unsigned width,
                                           StratalExplanation **explanation) {
    *explanation = NULL;
    if (run->failure == STATUS_INCONSISTENT) {
        StratalStatus refusal = require_symbols(run);
        if (refusal != STRATAL_OK) {
            return refusal;
        }
    } else if (!run_has_answer(run)) {
        return call_refuse_without_answer(run);
    }
    return public_status(why_inconsistent_ask(run, (Folding){depth, width}, explanation));
}

StratalStatus stratal_run_check_query(StratalRun *run, const char *body) {
    return public_status(question_check(run, QUERY_BODY, body));
}

StratalStatus stratal_run_check_literal(StratalRun *run, const char *literal) {
    return public_status(question_check(run, QUERY_LITERAL, literal));
}

StratalStatus stratal_run_visit_symbols(StratalRun *run, StratalSymbolVisitor visitor, void *data) {
    StratalStatus refusal = require_answer(run);
    if (refusal != STRATAL_OK) {
        return refusal;
    }
    return public_status(symbols_visit(run, visitor, data));
}

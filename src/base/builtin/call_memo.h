/* Remembers what one built-in gave for its operands. A column of dates or codes has few distinct
 * values, and finding a result costs far less than reading a text again. A memo opens once it has
 * met enough rows, and closes for good where they hardly repeat. */
#pragma once

#include "base/builtin/operator.h"
#include "base/rows/row_set.h"

enum { MOST_MEMO_OPERANDS = 3 };

/* Start one as `(CallMemo){.width = operands}`. It is for one thread. */
typedef struct {
    unsigned width;
    Value *slots; /* each is the operands and the result; NULL unless it is open */
    size_t entry_count;
    size_t rows;
    size_t misses;
} CallMemo;

/* Whether the operator reads or makes text, and has few enough operands. */
bool call_memo_suits(Operator operation, unsigned operand_count);

/* Before each batch: opens or closes the memo if it is time to. */
MUST_CHECK Status call_memo_expect(Memory *memory, CallMemo *memo, size_t count);

static inline bool call_memo_is_open(const CallMemo *memo) {
    return memo->slots != NULL;
}

void call_memo_close(Memory *memory, CallMemo *memo);

/* These two need it open. The first gives the rows for which it has no result. */
RowSet call_memo_find(CallMemo *memo, Value *const *operands, size_t count, Value *results);
void call_memo_add(CallMemo *memo, const Value *operands, Value result);

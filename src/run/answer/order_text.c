/* Each cell becomes bytes that sort as value_compare does, and that start no other cell's bytes. So
 * cells can be joined, and a descending one has its bits flipped. Bytes are written in hexadecimal.
 */
#include "run/answer/order_text.h"

#include "base/bytes.h"
#include "base/value/number.h"
#include "run/answer/order.h"

typedef enum {
    LEAD_INFIMUM = 1,
    LEAD_NEGATIVE = 2,
    LEAD_NOT_NEGATIVE = 3,
    LEAD_SYMBOL = 4,
    LEAD_STRING = 5,
    LEAD_COMPOUND = 6,
    LEAD_SUPREMUM = 7,
    LEAD_EMPTY = 0xff, /* above the others, flipped or not */
} LeadingByte;

typedef struct {
    Context *context;
    Bytes text;
    VECTOR(Value) pending; /* the parts of the cell that are still to come, the next one last */
    bool is_flipped;
} OrderText;

static Status put_byte(OrderText *order, unsigned byte) {
    static const char DIGITS[] = "0123456789abcdef";
    byte ^= order->is_flipped ? 0xff : 0;
    char digits[] = {DIGITS[byte >> 4 & 0xf], DIGITS[byte & 0xf]};
    return bytes_append(order->context->memory, &order->text, (Text){digits, sizeof digits});
}

/* UTF-8 has no byte 0xff, so adding one leaves zero free for the end. */
static Status put_string(OrderText *order, Text text) {
    for (size_t at = 0; at < text.length; at++) {
        TRY(put_byte(order, (unsigned char)text.bytes[at] + 1U));
    }
    return put_byte(order, 0);
}

/* Of two numbers with equally long whole parts, the digits sort as text. */
static Status put_number(OrderText *order, Value value) {
    char digits[NUMBER_TEXT_SIZE];
    Text text = {digits, number_format(value_number(order->context->store, value), digits)};
    bool is_negative = text_take(&text, LITERAL("-"));
    TRY(put_byte(order, is_negative ? LEAD_NEGATIVE : LEAD_NOT_NEGATIVE));
    order->is_flipped ^= is_negative;
    Text rest = text;
    TRY(put_byte(order, (unsigned)text_take_digits(&rest).length));
    TRY(put_string(order, text));
    order->is_flipped ^= is_negative;
    return STATUS_OK;
}

static Status put_functor(OrderText *order, Compound compound) {
    TRY(put_byte(order, compound.arity > 0 ? LEAD_COMPOUND : LEAD_SYMBOL));
    TRY(put_byte(order, compound.negated));
    for (unsigned shift = 32; shift > 0; shift -= 8) {
        TRY(put_byte(order, compound.arity >> (shift - 8)));
    }
    for (unsigned index = compound.arity; index-- > 0;) {
        TRY(VECTOR_PUSH(order->context->memory, &order->pending, compound.arguments[index]));
    }
    return put_string(order, value_text(order->context->store, compound.name));
}

static Status put_part(OrderText *order, Value value) {
    const Store *store = order->context->store;
    if (value_is_number(value)) {
        return put_number(order, value);
    }
    if (value_is_compound(value)) {
        return put_functor(order, value_compound(store, value));
    }
    if (value_is_string(value)) {
        TRY(put_byte(order, LEAD_STRING));
        return put_string(order, value_text(store, value));
    }
    return put_byte(order, value == VALUE_INFIMUM ? LEAD_INFIMUM : LEAD_SUPREMUM);
}

static Status put_cell(OrderText *order, Value cell, OrderKey key) {
    order->is_flipped = key.is_descending && cell != VALUE_UNDEFINED;
    TRY(cell == VALUE_UNDEFINED ? put_byte(order, LEAD_EMPTY) : put_part(order, cell));
    while (order->pending.count > 0) {
        TRY(put_part(order, order->pending.items[--order->pending.count]));
    }
    return STATUS_OK;
}

static Status append_texts(OrderText *order, const TableLink *output, const Rows *rows,
                           Rows *texts) {
    for (size_t row = 0; row < rows->count; row++) {
        TRY(row % BATCH_ROWS == 0 ? context_poll(order->context) : STATUS_OK);
        order->text.count = 0;
        for (unsigned index = 0; index < output->order_count + output->width; index++) {
            OrderKey key = order_key_at(output, index);
            TRY(put_cell(order, rows->columns[key.column][row], key));
        }
        Value text = VALUE_UNDEFINED;
        TRY(store_string(order->context->store, (Text){order->text.items, order->text.count},
                         &text));
        TRY(rows_append_row(texts, &text));
    }
    return STATUS_OK;
}

Status order_texts(Context *context, const TableLink *output, const Rows *rows, Rows *texts) {
    OrderText order = {context};
    Status status = append_texts(&order, output, rows, texts);
    VECTOR_FREE(context->memory, &order.text);
    VECTOR_FREE(context->memory, &order.pending);
    return status;
}

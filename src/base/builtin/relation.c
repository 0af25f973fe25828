#include "base/builtin/relation.h"

const char *relation_spelling(Relation relation) {
    static const char *const spellings[] = {
        [RELATION_LESS] = "<",    [RELATION_EQUAL] = "=",      [RELATION_LESS_EQUAL] = "<=",
        [RELATION_GREATER] = ">", [RELATION_NOT_EQUAL] = "!=", [RELATION_GREATER_EQUAL] = ">=",
    };
    return spellings[relation];
}

const char *sign_spelling(Sign sign) {
    static const char *const spellings[] = {
        [SIGN_POSITIVE] = "", [SIGN_NOT] = "not ", [SIGN_NOT_NOT] = "not not "};
    return spellings[sign];
}

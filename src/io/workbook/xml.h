/* Streams one XML part of a workbook through Expat, on the memory budget. Names lose their prefixes
 * and namespaces are not compared, so the strict and the transitional dialect read alike. */
#pragma once

#include "base/bytes.h"
#include "io/file/archive.h"

/* The most that a part may unpack to, and that a sheet may take as text. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define MOST_UNPACKED_BYTES (UINT64_C(1) << 18)
#else
#define MOST_UNPACKED_BYTES (UINT64_C(1) << 32)
#endif

/* A user puts this first in a struct of its own, and sets the first three fields. */
typedef struct XmlReader {
    const Archive *archive;
    Status (*start)(struct XmlReader *reader, const char *name, const char **attributes);
    Status (*end)(struct XmlReader *reader, const char *name); /* or NULL */

    unsigned depth; /* of the element that starts or ends; the root's is 1 */
    Bytes *text;    /* where `start` sets this, the text up to the next tag is appended to it */
    bool is_done;   /* set by a handler, so that the rest is not read */
} XmlReader;

MUST_CHECK Status xml_read(XmlReader *reader, int64_t member);

/* Records that the workbook breaks its format. `cause` is like "a row is out of order". */
Status workbook_refuse(const Archive *archive, const char *cause);
Status workbook_refuse_size(const Archive *archive);

/* For names, which are too short for strcmp to pay. */
static inline bool xml_is(const char *name, const char *wanted) {
    while (*name == *wanted && *wanted) {
        name++;
        wanted++;
    }
    return *name == *wanted;
}

/* Gives "" if the element has no such attribute. */
const char *xml_attribute(const char **attributes, const char *name);

bool xml_flag(const char **attributes, const char *name);

/* False unless the text is a whole number below `limit`, which is at most 2^32. */
MUST_CHECK bool xml_number(Text text, uint64_t limit, uint32_t *number);

/* Copies an input, from its start, into a spool while undoing its packing or encoding. */
#pragma once

#include "io/file/input.h"

/* Both take any number of members or frames. One that is cut short or damaged is STATUS_DATA. */
MUST_CHECK Status decode_gzip(Context *context, const Input *input, File *spool);
MUST_CHECK Status decode_zstandard(Context *context, const Input *input, File *spool);

/* Writes UTF-8. Bytes that are no character of `encoding` are STATUS_DATA. */
MUST_CHECK Status decode_text(Context *context, const Input *input, const char *encoding,
                              File *spool);

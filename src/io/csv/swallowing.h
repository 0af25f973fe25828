/* Recognises a record that two stray quotes, such as ditto marks, have made out of several rows. */
#pragma once

#include "io/csv/records.h"

bool record_swallows_rows(const RecordLayout *records, const Chunk *chunk, uint32_t record);

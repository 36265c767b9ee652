/* The values and columns that several tables have. */
#ifndef CLI_COMMON_CELLS_H
#define CLI_COMMON_CELLS_H

#include "stackdist/table.h"

/* Empty if it is 0. */
stackdist_value count_or_none(uint64_t count);

/* Empty if `whole` is 0. */
stackdist_value ratio(uint64_t part, uint64_t whole);
/* Of `count` units of this many bytes. Empty if the unit is 0, or the product too large. */
stackdist_value in_bytes(uint64_t count, uint64_t unit);

/* The cells that every table of cache sizes has. */
void put_hits(stackdist_table *table, uint64_t size, uint64_t hits, uint64_t references);

enum { RATIO_DECIMALS = 6 };

void add_trace_facts(stackdist_table *table, const char *name, const char *format,
                     uint64_t block_size);

#endif

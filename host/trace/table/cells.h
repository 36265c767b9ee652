/* What the text in a table's cells means, whether the table is in a file or in memory. */
#ifndef SD_TRACE_TABLE_CELLS_H
#define SD_TRACE_TABLE_CELLS_H

#include "trace/records/chunk.h"

static inline bool sd_is_unknown_size(sd_span field) {
    return field.at < field.end && *field.at == '-' &&
           (sd_length(field) == 1 || sd_is_minus_one(field));
}

/* Such as #N/A. */
bool sd_is_spreadsheet_error(sd_span field);

/* A whole number, also as R or a data frame writes it: 1e+05, or 512.0. `address_base` is 16 for
 * addresses that are hexadecimal without 0x. */
stackdist_status sd_read_cell_number(sd_span field, bool is_address, unsigned address_base,
                                     const char *what, uint64_t *value, stackdist_error *error);

typedef struct sd_key_part {
    sd_span text;
    bool has_doubled_quote;
} sd_key_part;

/* Writes the key that these fields make, and returns its end. Several parts have commas between
 * them, and a backslash before a comma or a backslash of their own, so different parts never give
 * one key. It takes at most two bytes for each of theirs, and one between them. */
char *sd_join_key_parts(const sd_key_part *parts, size_t count, char *key, sd_counts *counts);

#endif

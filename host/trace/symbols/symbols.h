/* The functions and source lines of an executable, through elfutils. */
#ifndef SD_TRACE_SYMBOLS_SYMBOLS_H
#define SD_TRACE_SYMBOLS_SYMBOLS_H

#include "base/error.h"

typedef struct sd_symbols sd_symbols;

typedef struct sd_source_place {
    char text[512];
} sd_source_place;

/* The caller destroys them, even after a failure. */
stackdist_status sd_symbols_open(const char *path, sd_symbols **symbols, stackdist_error *error);
void sd_symbols_destroy(sd_symbols *symbols);

/* Whether the executable may be loaded anywhere, and whether it has source lines. */
bool sd_is_relocatable(const sd_symbols *symbols);
bool sd_has_source_lines(const sd_symbols *symbols);

/* For an address as in the file: "main (sort.c:12)", or as much of that as is known. Any thread may
 * call this. */
sd_source_place sd_place_of_address(sd_symbols *symbols, uint64_t address);

/* Whether any address so far has been in the executable. */
bool sd_has_found_an_address(sd_symbols *symbols);

#endif

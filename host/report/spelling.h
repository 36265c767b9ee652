/* Numbers and text as every writer needs them. */
#ifndef SD_REPORT_SPELLING_H
#define SD_REPORT_SPELLING_H

#include "base/error.h"
#include "stackdist/table.h"

enum { SD_NUMBER_TEXT = 48 };

/* Spells a count or a real somewhere in `text`, with a full stop whatever the locale. `aligned`
 * picks the real's own decimals over ten significant digits. An empty value gives "". */
const char *sd_spell_number(stackdist_value value, bool aligned, char text[static SD_NUMBER_TEXT]);

/* A copy of `text` with U+FFFD for each byte that is not part of valid UTF-8. */
stackdist_status sd_copy_as_utf8(const char *text, char **copy, stackdist_error *error);

/* The caller holds the file's lock. */
static inline void sd_put(const char *text, FILE *file) {
    for (; *text; text++)
        putc_unlocked(*text, file);
}

/* How many characters valid UTF-8 has. */
size_t sd_text_width(const char *text);

#endif

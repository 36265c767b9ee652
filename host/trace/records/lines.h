/* What the lines of every text format have in common. */
#ifndef SD_TRACE_RECORDS_LINES_H
#define SD_TRACE_RECORDS_LINES_H

#include "trace/records/parser.h"

enum { SD_MAX_LINE = 1 << 20, SD_MAX_TITLE_LINES = 16 };

/* What DOS put at the end of a text file. */
#define SD_END_OF_FILE_MARK '\x1a'

static inline bool sd_is_comment(sd_span line) {
    return *line.at == '#';
}

/* Whether a line that is no record could be a title or a header: it has a real word, and does not
 * start with a number. */
bool sd_looks_like_title(sd_span line);

/* Finds a line's first `count` words, which blanks separate. Those that it lacks are empty, and
 * stand at its end. */
void sd_split_words(const sd_scanner *scanner, sd_span line, sd_span *words, size_t count);

#endif

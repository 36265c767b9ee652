/* A small text file that a person may have saved or pasted, read whole. */
#ifndef SD_COMMANDS_TOPOLOGY_TEXT_FILE_H
#define SD_COMMANDS_TOPOLOGY_TEXT_FILE_H

#include "run/arena.h"
#include "trace/text/span.h"

/* The text is UTF-8, with plain spaces, and with \n at the end of each line. An error names the
 * file. */
stackdist_status sd_read_text_file(sd_arena *arena, const char *path, sd_span *text,
                                   stackdist_error *error);

#endif

/* Everything that the program says on standard error. */
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

#include "stackdist/run.h"

void say(void *context, const char *sentence);

/* On one line that the next replaces. */
void show_progress(void *context, const stackdist_progress *progress);

bool terminal_takes_utf8(void);

#endif

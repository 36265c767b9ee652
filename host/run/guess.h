/* The likeliest meaning of a mistyped word. */
#ifndef SD_RUN_GUESS_H
#define SD_RUN_GUESS_H

#include <stddef.h>

/* Starts zeroed but for `typed`. */
typedef struct sd_guess {
    const char *typed;
    size_t edits;
    char question[96]; /* " (did you mean NAME?)", or empty */
} sd_guess;

void sd_consider(sd_guess *best, const char *name);

#endif

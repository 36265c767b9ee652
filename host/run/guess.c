#include "run/guess.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 48 };

/* Levenshtein's distance. */
static size_t edits_between(const char *typed, const char *name, size_t length) {
    size_t row[LONGEST_NAME + 1];
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *typed; typed++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replacing = diagonal + (*typed != name[j - 1]);
            size_t skipping = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replacing < skipping ? replacing : skipping;
        }
    }
    return row[length];
}

void sd_consider(sd_guess *best, const char *name) {
    size_t edits = edits_between(best->typed, name, strnlen(name, LONGEST_NAME));
    size_t letters = strlen(best->typed + strspn(best->typed, "-"));
    bool close = edits <= (letters > 4 ? 2U : letters > 2) ||
                 (letters > 2 && strncmp(best->typed, name, strlen(best->typed)) == 0);
    if (close && (!best->question[0] || edits < best->edits)) {
        best->edits = edits;
        snprintf(best->question, sizeof best->question, " (did you mean %s?)", name);
    }
}

#include "support/check.h"

#include <math.h>

stackdist_error why;

void expect_words(const char *text, const char *words, const char *file, int line) {
    if (!strstr(text, words))
        FAIL("%s:%d: \"%s\" is not in:\n%s", file, line, words, text);
}

void expect_status(stackdist_status got, stackdist_status wanted, const char *words,
                   const char *file, int line) {
    if (got != wanted)
        FAIL("%s:%d: status %d, not %d: %s", file, line, got, wanted, got ? why.message : "");
    if (got != STACKDIST_OK)
        expect_words(why.message, words, file, line);
}

void expect_near(double got, double wanted, double tolerance, const char *file, int line) {
    if (!(fabs(got - wanted) <= tolerance))
        FAIL("%s:%d: %.12g is not within %g of %.12g", file, line, got, tolerance, wanted);
}

static void append_note(void *context, const char *sentence) {
    note_log *log = context;
    size_t used = strlen(log->text);
    snprintf(log->text + used, sizeof log->text - used, "%s\n", sentence);
}

stackdist_notes log_notes(note_log *log) {
    log->text[0] = '\0';
    return (stackdist_notes){append_note, log};
}

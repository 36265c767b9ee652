#include "support/reading.h"

void assert_file_reads(const char *path, const char *options, const char *wanted) {
    const outcome *result =
        run("stackdist convert %s %s --to csv | tail -n +2 | paste -sd ' ' | tr -d '\\n'", path,
            options);
    if (result->status != 0 || strcmp(result->out, wanted) != 0)
        FAIL("with '%s', %s should read as\n%s\nbut gives\n%s\n%s", options, path, wanted,
             result->out, result->err);
}

void assert_reads(const char *text, const char *options, const char *wanted) {
    write_text("t", text);
    assert_file_reads("t", options, wanted);
}

void assert_unreadable(const char *text, const char *options, int status, const char *words) {
    char command[512];
    write_text("t", text);
    snprintf(command, sizeof command, "stackdist curve t %s", options);
    assert_refused(command, status, words);
}

/* cmocka, with assertions for this library's errors. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "base/util.h"
#include "stackdist/stackdist.h"
#include "support/workloads.h"

#define TEST(name) static void name(void **state __attribute__((unused)))

/* Unlike fail_msg, known to the compiler not to return. */
#define FAIL(...)                                                                                  \
    do {                                                                                           \
        fail_msg(__VA_ARGS__);                                                                     \
        abort();                                                                                   \
    } while (0)

/* A sanitizer needs each path once, and makes it ten times as slow. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define FEWER_IF_SANITIZED(usual, fewer) (fewer)
#else
#define FEWER_IF_SANITIZED(usual, fewer) (usual)
#endif

/* For calls to write their error to. */
extern stackdist_error why;

#define assert_ok(call) expect_status((call), STACKDIST_OK, "", __FILE__, __LINE__)
#define assert_fails(call, status, words)                                                          \
    expect_status((call), (status), (words), __FILE__, __LINE__)
#define assert_contains(text, words) expect_words((text), (words), __FILE__, __LINE__)
#define assert_near(got, wanted, tolerance)                                                        \
    expect_near((got), (wanted), (tolerance), __FILE__, __LINE__)

void expect_status(stackdist_status got, stackdist_status wanted, const char *words,
                   const char *file, int line);
void expect_words(const char *text, const char *words, const char *file, int line);
void expect_near(double got, double wanted, double tolerance, const char *file, int line);

/* Appends notes to `text`, a line each. */
typedef struct note_log {
    char text[4096];
} note_log;
stackdist_notes log_notes(note_log *log);

#endif

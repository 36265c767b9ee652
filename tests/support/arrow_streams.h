/* Arrow streams made by hand. The batches have random sizes, some are empty, every level has a
 * random offset, and what lies under a null or outside a slice is rubbish. */
#ifndef TESTS_SUPPORT_ARROW_STREAMS_H
#define TESTS_SUPPORT_ARROW_STREAMS_H

#include <pthread.h>

#include "support/check.h"
#include "trace/memory/arrow_abi.h"

enum { LONGEST_SPELLING = 64, MOST_TEST_COLUMNS = 10 };

/* Writes the string that stands for a value, and returns its length. */
typedef size_t speller(uint64_t value, char *text);

typedef struct test_column {
    const char *name;
    const char *format;
    const uint64_t *values;   /* signed; for a float, in halves */
    const uint8_t *nulls;     /* may be NULL */
    speller *spell;           /* for strings */
    const char *index_format; /* makes it a dictionary, which is new in each batch */
} test_column;

typedef struct test_table {
    test_column columns[MOST_TEST_COLUMNS]; /* up to the first without a format */
    size_t count;
    bool is_bare;         /* the stream is its first column, and no struct */
    const uint8_t *nulls; /* of whole rows */
    size_t least_batch;
    size_t most_batch;
    bool fails; /* in place of ending */
    void (*damage)(struct ArrowArray *batch);
    uint64_t seed;

    /* Of the latest stream. */
    size_t rows_given;
    int unreleased; /* streams, schemas and batches */
    pthread_t thread;
    bool strayed; /* some callback ran on another thread */
    const void *latest_data;
} test_table;

struct ArrowArrayStream stream_of(test_table *table);

/* Everything was released just once, and on the thread that made the stream. */
void assert_released(const test_table *table);

#endif

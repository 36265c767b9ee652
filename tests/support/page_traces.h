/* Seeded traces for the paging models. */
#ifndef TESTS_SUPPORT_PAGE_TRACES_H
#define TESTS_SUPPORT_PAGE_TRACES_H

#include "support/check.h"

/* A third of the references write. With an even seed it is one multiprocessor trace; with an odd
 * one, a trace for each program, and half of the pages are common. */
stackdist_page_trace *make_page_trace(size_t programs, size_t count, uint64_t pages, uint64_t seed);

#endif

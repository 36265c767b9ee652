/* Seeded text traces in every format, with the untidiness and damage of real files. */
#ifndef TESTS_SUPPORT_UNTIDY_H
#define TESTS_SUPPORT_UNTIDY_H

#include "stackdist/trace.h"

/* Writes the file, and returns options that apply to it. */
stackdist_trace_options write_untidy_trace(const char *path, uint64_t seed);

#endif

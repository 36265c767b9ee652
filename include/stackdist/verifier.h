/* Runs engines beside the reference engine, and compares them reference by reference. */
#ifndef STACKDIST_VERIFIER_H
#define STACKDIST_VERIFIER_H

#include "stackdist/profiler.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_verifier stackdist_verifier;

/* Of the options, those that define the answer apply: max_size, warmup and those for bytes. So
 * does flags_in_messages, except to a contestant's own errors. */
STACKDIST_API stackdist_status stackdist_verifier_create(const stackdist_profiler_options *options,
                                                         stackdist_verifier **verifier,
                                                         stackdist_error *error);

/* Adds a profiler that nothing has been pushed to. It stays the caller's, and must outlive the
 * verifier's use of it. If its max_size is smaller, it is compared up to that. Contestants are
 * numbered from 0, in the order added. */
STACKDIST_API stackdist_status stackdist_verifier_add(stackdist_verifier *verifier,
                                                      stackdist_profiler *contestant,
                                                      stackdist_error *error);

/* Fails only if the verifier itself does. A contestant that fails or differs drops out.
 * `sizes` may be NULL unless the verifier is by bytes. */
STACKDIST_API stackdist_status stackdist_verifier_push(stackdist_verifier *verifier,
                                                       const uint64_t *keys, const uint64_t *sizes,
                                                       size_t count, stackdist_error *error);

/* STACKDIST_OK if the contestant's distances and its curve have all been right so far. Otherwise
 * its own error, or STACKDIST_ERROR_MISMATCH with the first differing reference and both values. */
STACKDIST_API stackdist_status stackdist_verifier_verdict(stackdist_verifier *verifier,
                                                          size_t contestant,
                                                          stackdist_error *error);

STACKDIST_API void stackdist_verifier_destroy(stackdist_verifier *verifier);

/* STACKDIST_ERROR_MISMATCH, with the first size at which they differ, unless the curves agree
 * wherever both are known. */
STACKDIST_API stackdist_status stackdist_curve_compare(const stackdist_curve *curve,
                                                       const stackdist_curve *expected,
                                                       stackdist_error *error);

#ifdef __cplusplus
}
#endif
#endif

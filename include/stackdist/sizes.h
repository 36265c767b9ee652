/* Lists of cache sizes, as people write them. */
#ifndef STACKDIST_SIZES_H
#define STACKDIST_SIZES_H

#include "stackdist/profiler.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_sizes stackdist_sizes;

/* `text` is a comma-separated list of counts ("1000"), byte sizes ("32KiB", "1G") and shares of
 * the distinct keys ("10%"); or "all", for every size at which hits change; or NULL, for the
 * powers of two up to the curve's extent. */
STACKDIST_API stackdist_status stackdist_sizes_parse(const char *text, stackdist_sizes **sizes,
                                                     stackdist_error *error);

/* Whether the list has a byte size, a plain count, or a share. */
STACKDIST_API bool stackdist_sizes_has_bytes(const stackdist_sizes *sizes);
STACKDIST_API bool stackdist_sizes_has_counts(const stackdist_sizes *sizes);
STACKDIST_API bool stackdist_sizes_has_shares(const stackdist_sizes *sizes);

/* Makes the list's byte sizes whole blocks of `block_size` bytes. Until then they are bytes, and
 * fit only a curve by bytes, on which counts are bytes too. */
STACKDIST_API stackdist_status stackdist_sizes_in_blocks(stackdist_sizes *sizes,
                                                         uint64_t block_size,
                                                         stackdist_error *error);

/* Sets a profiler's options for a curve by bytes that is known at these sizes. A share is of the
 * distinct bytes, which only a finished curve has: pass `earlier`, from a first run over the trace,
 * or NULL to leave shares out. The options point into `sizes` until the next call on it. */
STACKDIST_API stackdist_status stackdist_sizes_request_bytes(stackdist_sizes *sizes,
                                                             const stackdist_curve *earlier,
                                                             stackdist_profiler_options *options,
                                                             stackdist_error *error);

/* The largest size in the list, or 0 if that depends on the curve. */
STACKDIST_API uint64_t stackdist_sizes_largest(const stackdist_sizes *sizes);

/* The sizes that the list means for this curve, in the list's order. A share rounds down, to no
 * less than 1. It is an error if the curve does not reach one of them. `*values` lasts until the
 * next call on `sizes`. */
STACKDIST_API stackdist_status stackdist_sizes_resolve(stackdist_sizes *sizes,
                                                       const stackdist_curve *curve,
                                                       const uint64_t **values, size_t *count,
                                                       stackdist_error *error);

STACKDIST_API void stackdist_sizes_destroy(stackdist_sizes *sizes);

/* A whole number: "1000" or "2.5e6". */
STACKDIST_API stackdist_status stackdist_parse_count(const char *text, uint64_t *count,
                                                     stackdist_error *error);

/* A number of bytes: "4096", "4K", "4KiB" or "1.5GB". Every unit is a power of 1024. */
STACKDIST_API stackdist_status stackdist_parse_bytes(const char *text, uint64_t *bytes,
                                                     stackdist_error *error);

#ifdef __cplusplus
}
#endif
#endif

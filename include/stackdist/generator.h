/* Synthetic traces. The same options give the same keys, however they are batched. */
#ifndef STACKDIST_GENERATOR_H
#define STACKDIST_GENERATOR_H

#include "stackdist/status.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_generator stackdist_generator;

typedef struct stackdist_generator_options {
    size_t struct_size;
    /* "uniform" (the default), "zipf" or "loop". Each makes keys from 0 to range - 1. */
    const char *pattern;
    uint64_t range; /* required */
    /* For zipf: key k has a probability in proportion to 1 / (k + 1)^exponent. The default is 1. */
    double exponent;
    uint64_t seed;
    /* Spreads the keys over all 64 bits, one to one. No distance changes. */
    bool scatter;
    uint64_t : 0; /* a field added later starts past the present size */
} stackdist_generator_options;

#define STACKDIST_GENERATOR_OPTIONS_INIT STACKDIST_OPTIONS_INIT(stackdist_generator_options)

STACKDIST_API stackdist_status
stackdist_generator_create(const stackdist_generator_options *options,
                           stackdist_generator **generator, stackdist_error *error);

/* Writes the next `count` keys. */
STACKDIST_API void stackdist_generator_fill(stackdist_generator *generator, uint64_t *keys,
                                            size_t count);

STACKDIST_API void stackdist_generator_destroy(stackdist_generator *generator);

#ifdef __cplusplus
}
#endif
#endif

#include "stackdist/generator.h"

#include <math.h>
#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"
#include "base/need.h"
#include "base/util.h"

/* Past this, a double cannot tell one Zipf rank from the next. */
#define MAX_ZIPF_RANGE ((uint64_t)1 << 48)
#define MAX_EXPONENT 100

typedef uint64_t next_key(stackdist_generator *generator);

struct stackdist_generator {
    stackdist_generator_options options;
    next_key *next;
    uint64_t random_state;
    uint64_t loop_position;
    double area_low;
    double area_high;
};

/* Lemire's multiply-and-reject, which has no bias. */
static uint64_t next_uniform(stackdist_generator *generator) {
    uint64_t range = generator->options.range;
    for (;;) {
        __uint128_t product = (__uint128_t)sd_random(&generator->random_state) * range;
        if ((uint64_t)product >= range || (uint64_t)product >= -range % range)
            return (uint64_t)(product >> 64);
    }
}

static uint64_t next_loop(stackdist_generator *generator) {
    if (generator->loop_position == generator->options.range)
        generator->loop_position = 0;
    return generator->loop_position++;
}

/* The integral of x^-exponent from 1, and its inverse. */
static double area_up_to(double x, double exponent) {
    return exponent == 1 ? log(x) : expm1((1 - exponent) * log(x)) / (1 - exponent);
}

static double edge_of_area(double area, double exponent) {
    return exp(exponent == 1 ? area : log1p(fmax((1 - exponent) * area, -1)) / (1 - exponent));
}

/* Rejection-inversion (Hormann and Derflinger): draw from the continuous curve, round to a rank,
 * and keep the draw if it fell in a part of that rank's strip whose area is the rank's weight. */
static uint64_t next_zipf(stackdist_generator *generator) {
    double exponent = generator->options.exponent;
    for (;;) {
        double unit = (double)(sd_random(&generator->random_state) >> 11) * 0x1p-53;
        double area = generator->area_low + unit * (generator->area_high - generator->area_low);
        double x = edge_of_area(area, exponent);
        double rank = fmin(fmax(floor(x + 0.5), 1), (double)generator->options.range);
        if (x >= rank || area >= area_up_to(rank + 0.5, exponent) - pow(rank, -exponent))
            return (uint64_t)rank - 1;
    }
}

static const struct {
    const char *name;
    next_key *next;
} patterns[] = {{"uniform", next_uniform}, {"zipf", next_zipf}, {"loop", next_loop}};

static const char *pattern_name(size_t index) {
    return index < SD_COUNT_OF(patterns) ? patterns[index].name : NULL;
}

stackdist_status stackdist_generator_create(const stackdist_generator_options *options,
                                            stackdist_generator **generator,
                                            stackdist_error *error) {
    SD_NEED(generator, error);
    *generator = NULL;
    stackdist_generator_options settings;
    SD_TRY(sd_read_options(&settings, sizeof settings, options, error));
    size_t pattern = 0;
    if (settings.pattern)
        SD_TRY(sd_find_name("pattern", settings.pattern, pattern_name, &pattern, error));
    if (settings.exponent == 0)
        settings.exponent = 1;
    if (settings.range == 0)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "the range must be at least 1");
    if (!(settings.exponent > 0 && settings.exponent <= MAX_EXPONENT))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "the exponent must be above 0 and at most %d",
                       MAX_EXPONENT);
    if (patterns[pattern].next == next_zipf && settings.range > MAX_ZIPF_RANGE)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "a Zipf range must be at most 2^48");

    SD_TRY(SD_ALLOCATE(*generator, 1, error));
    **generator = (stackdist_generator){
        .options = settings,
        .next = patterns[pattern].next,
        .random_state = sd_hash(settings.seed, 0),
        .area_low = area_up_to(1.5, settings.exponent) - 1,
        .area_high = area_up_to((double)settings.range + 0.5, settings.exponent),
    };
    return STACKDIST_OK;
}

void stackdist_generator_fill(stackdist_generator *generator, uint64_t *keys, size_t count) {
    if (!generator || !keys)
        return;
    for (size_t i = 0; i < count; i++) {
        uint64_t key = generator->next(generator);
        /* A step of SplitMix64 is one to one. */
        keys[i] = generator->options.scatter ? sd_random(&key) : key;
    }
}

void stackdist_generator_destroy(stackdist_generator *generator) {
    free(generator);
}

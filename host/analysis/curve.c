#include "analysis/curve.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

struct stackdist_curve {
    uint64_t references;
    uint64_t distinct_keys;
    uint64_t extent;
    size_t last_size;
    sd_pages hits; /* a uint64_t for each size from 0 to last_size */
};

stackdist_status sd_curve_from_histogram(const sd_histogram *histogram, uint64_t max_size,
                                         stackdist_curve **curve, stackdist_error *error) {
    stackdist_curve *made = NULL;
    SD_TRY(SD_ALLOCATE(made, 1, error));
    size_t size_count = SD_MAX(histogram->bin_count, 1);
    stackdist_status status = sd_pages_reserve(&made->hits, size_count * sizeof(uint64_t), error);
    if (status != STACKDIST_OK) {
        free(made);
        return status;
    }
    uint64_t *hits = made->hits.data;
    sd_histogram_read(histogram, hits);
    uint64_t infinite = hits[0];
    hits[0] = 0;
    for (size_t size = 1; size < size_count; size++)
        hits[size] += hits[size - 1];

    /* No key leaves the stack before max_size + 1 have entered it. */
    bool every_key_held = max_size == 0 || infinite <= max_size;
    made->references = histogram->references;
    made->distinct_keys = every_key_held ? infinite : STACKDIST_UNKNOWN;
    made->extent = every_key_held ? infinite : max_size;
    made->last_size = size_count - 1;
    *curve = made;
    return STACKDIST_OK;
}

uint64_t stackdist_curve_references(const stackdist_curve *curve) {
    return curve->references;
}

uint64_t stackdist_curve_distinct_keys(const stackdist_curve *curve) {
    return curve->distinct_keys;
}

uint64_t stackdist_curve_extent(const stackdist_curve *curve) {
    return curve->extent;
}

uint64_t stackdist_curve_hits(const stackdist_curve *curve, uint64_t size) {
    if (size > curve->extent && curve->distinct_keys == STACKDIST_UNKNOWN)
        return STACKDIST_UNKNOWN;
    const uint64_t *hits = curve->hits.data;
    return hits[SD_MIN(size, curve->last_size)];
}

uint64_t stackdist_curve_next_step(const stackdist_curve *curve, uint64_t size) {
    const uint64_t *hits = curve->hits.data;
    for (; size < curve->last_size; size++)
        if (hits[size + 1] > hits[size])
            return size + 1;
    return 0;
}

void stackdist_curve_destroy(stackdist_curve *curve) {
    if (!curve)
        return;
    sd_pages_release(&curve->hits);
    free(curve);
}

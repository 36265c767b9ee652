#include "stackdist/sizes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/quantity.h"
#include "base/util.h"

typedef enum sizes_kind { SIZES_GRID, SIZES_ALL, SIZES_LISTED } sizes_kind;

struct stackdist_sizes {
    sizes_kind kind;
    sd_quantity *items; /* shares, or whole sizes with the denominator 1 */
    size_t item_count;
    size_t item_capacity;
    uint64_t *values;
    size_t value_count;
    size_t value_capacity;
};

static stackdist_status parse_item(const char *text, int length, uint64_t block_size,
                                   sd_quantity *item, stackdist_error *error) {
    if (!sd_parse_quantity(text, (size_t)length, item) ||
        (item->unit == SD_UNIT_NONE && item->numerator % item->denominator != 0))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "'%.*s' is not a cache size, such as 1000, 32KiB or 10%%", length, text);
    if (item->numerator == 0)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "a cache size must be more than 0");
    if (item->unit == SD_UNIT_PERCENT)
        return STACKDIST_OK;
    uint64_t size = item->numerator / item->denominator;
    if (item->unit == SD_UNIT_BYTES) {
        if (block_size == 0)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                           "'%.*s' is a size in bytes, but this trace's keys have no size; give a "
                           "plain count of keys",
                           length, text);
        if (size < block_size)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                           "'%.*s' is less than one block of %" PRIu64 " bytes", length, text,
                           block_size);
        size /= block_size;
    }
    *item = (sd_quantity){.numerator = size, .denominator = 1};
    return STACKDIST_OK;
}

static stackdist_status parse_list(stackdist_sizes *sizes, const char *text, uint64_t block_size,
                                   stackdist_error *error) {
    for (;; text++) {
        size_t length = strcspn(text, ",");
        SD_TRY(SD_RESERVE(sizes->items, sizes->item_capacity, sizes->item_count + 1, error));
        SD_TRY(parse_item(text, (int)SD_MIN(length, 200), block_size,
                          &sizes->items[sizes->item_count++], error));
        text += length;
        if (*text == '\0')
            return STACKDIST_OK;
    }
}

stackdist_status stackdist_sizes_parse(const char *text, uint64_t block_size,
                                       stackdist_sizes **sizes, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*sizes, 1, error));
    if (!text || strcasecmp(text, "all") == 0) {
        (*sizes)->kind = text ? SIZES_ALL : SIZES_GRID;
        return STACKDIST_OK;
    }
    (*sizes)->kind = SIZES_LISTED;
    stackdist_status status = parse_list(*sizes, text, block_size, error);
    if (status != STACKDIST_OK) {
        stackdist_sizes_destroy(*sizes);
        *sizes = NULL;
    }
    return status;
}

uint64_t stackdist_sizes_largest(const stackdist_sizes *sizes) {
    uint64_t largest = 0;
    for (size_t i = 0; i < sizes->item_count; i++) {
        if (sizes->items[i].unit == SD_UNIT_PERCENT)
            return 0;
        largest = SD_MAX(largest, sizes->items[i].numerator);
    }
    return largest;
}

static stackdist_status append(stackdist_sizes *sizes, uint64_t size, stackdist_error *error) {
    SD_TRY(SD_RESERVE(sizes->values, sizes->value_capacity, sizes->value_count + 1, error));
    sizes->values[sizes->value_count++] = size;
    return STACKDIST_OK;
}

static stackdist_status resolve_item(const sd_quantity *item, const stackdist_curve *curve,
                                     uint64_t *size, stackdist_error *error) {
    uint64_t extent = stackdist_curve_extent(curve);
    *size = item->numerator;
    if (item->unit == SD_UNIT_PERCENT) {
        if (stackdist_curve_distinct_keys(curve) == STACKDIST_UNKNOWN)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                           "a share needs the number of distinct keys, which is not found when it "
                           "is past the maximum size, %" PRIu64,
                           extent);
        __uint128_t share = (__uint128_t)extent * item->numerator / item->denominator;
        *size = share == 0 ? 1 : (uint64_t)SD_MIN(share, UINT64_MAX - 1);
    }
    if (stackdist_curve_hits(curve, *size) == STACKDIST_UNKNOWN)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "the size %" PRIu64 " is past the maximum size, %" PRIu64, *size, extent);
    return STACKDIST_OK;
}

stackdist_status stackdist_sizes_resolve(stackdist_sizes *sizes, const stackdist_curve *curve,
                                         const uint64_t **values, size_t *count,
                                         stackdist_error *error) {
    uint64_t extent = stackdist_curve_extent(curve);
    uint64_t size = 0;
    sizes->value_count = 0;
    switch (sizes->kind) {
    case SIZES_GRID:
        for (size = 1; size != 0 && size < extent; size *= 2)
            SD_TRY(append(sizes, size, error));
        SD_TRY(append(sizes, SD_MAX(extent, 1), error));
        break;
    case SIZES_ALL:
        while ((size = stackdist_curve_next_step(curve, size)) != 0)
            SD_TRY(append(sizes, size, error));
        break;
    case SIZES_LISTED:
        for (size_t i = 0; i < sizes->item_count; i++) {
            SD_TRY(resolve_item(&sizes->items[i], curve, &size, error));
            SD_TRY(append(sizes, size, error));
        }
    }
    *values = sizes->values;
    *count = sizes->value_count;
    return STACKDIST_OK;
}

void stackdist_sizes_destroy(stackdist_sizes *sizes) {
    if (!sizes)
        return;
    free(sizes->items);
    free(sizes->values);
    free(sizes);
}

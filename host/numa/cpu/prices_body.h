/* Prices in vectors of VECTOR_BYTES, which the including file defines. */
#ifndef SD_NUMA_CPU_PRICES_BODY_H
#define SD_NUMA_CPU_PRICES_BODY_H

#include "base/util.h"
#include "numa/model.h"

enum { LANES = VECTOR_BYTES / 8 };

typedef int64_t lanes __attribute__((vector_size(VECTOR_BYTES)));

typedef struct prices {
    lanes word[SD_PRICE_WORDS];
} prices;

/* `words` is a constant wherever these are used, so a machine without global memory does half. */
#define FOR_WORDS(w) _Pragma("GCC unroll 4") for (int(w) = 0; (w) < words; (w)++)

SD_INLINE prices times(sd_price price, lanes count, const int words) {
    prices product = {0};
    FOR_WORDS(w) product.word[w] = w == SD_EXCESS ? count * price.word[w] : count & -price.word[w];
    return product;
}

SD_INLINE prices where(sd_price price, lanes mask, const int words) {
    prices chosen = {0};
    FOR_WORDS(w) chosen.word[w] = mask & price.word[w];
    return chosen;
}

SD_INLINE prices add(prices a, prices b, const int words) {
    FOR_WORDS(w) a.word[w] += b.word[w];
    return a;
}

SD_INLINE prices subtract(prices a, prices b, const int words) {
    FOR_WORDS(w) a.word[w] -= b.word[w];
    return a;
}

/* A subtraction from the last word up: each word's sign is the borrow into the one before. */
SD_INLINE prices least(prices a, prices b, const int words) {
    lanes differences[SD_PRICE_WORDS] = {0};
    lanes less = {0};
    FOR_WORDS(step) {
        int w = words - 1 - step;
        differences[w] = a.word[w] - b.word[w];
        less = differences[w] + less < 0;
    }
    FOR_WORDS(w) b.word[w] += differences[w] & less;
    return b;
}

SD_INLINE prices exchanged(prices a, int distance, const int words) {
    prices b = {0};
    FOR_WORDS(w) {
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            b.word[w][lane] = a.word[w][lane ^ distance];
    }
    return b;
}

SD_INLINE void load_lane(prices *into, size_t lane, const sd_column *column, const int words) {
    FOR_WORDS(w) into->word[w][lane] = column->price.word[w];
}

SD_INLINE void store_lane(const prices *from, size_t lane, sd_column *column, const int words) {
    FOR_WORDS(w) column->price.word[w] = from->word[w][lane];
}

#endif

/* A set of positions that finds the latest at or before any other: a bitmap, under bitmaps of which
 * of its words are not zero. */
#ifndef SD_ENGINE_OPT_BIT_TREE_H
#define SD_ENGINE_OPT_BIT_TREE_H

#include <stdbool.h>

#include "base/util.h"

#define SD_NO_POSITION SIZE_MAX

typedef struct sd_bit_tree {
    uint64_t *levels[6];
    size_t height;
} sd_bit_tree;

static inline size_t sd_bit_tree_words(size_t positions) {
    return positions / 63 + 6;
}

/* `words` begin with the bitmap of fewer than 2^32 positions, and the rest are zero. */
static inline sd_bit_tree sd_bit_tree_over(uint64_t *words, size_t positions) {
    sd_bit_tree tree = {{words}, 1};
    for (size_t count = sd_divide_up(positions, 64); count > 1; count = sd_divide_up(count, 64)) {
        uint64_t *above = tree.levels[tree.height++] = words + count;
        for (size_t i = 0; i < count; i++)
            above[i / 64] |= (uint64_t)(words[i] != 0) << i % 64;
        words = above;
    }
    return tree;
}

SD_INLINE void sd_bit_tree_add_if(const sd_bit_tree *tree, size_t at, bool condition) {
    for (size_t level = 0; level < tree->height; level++, at /= 64)
        tree->levels[level][at / 64] |= (uint64_t)condition << at % 64;
}

SD_INLINE void sd_bit_tree_remove_if(const sd_bit_tree *tree, size_t at, bool condition) {
    for (size_t level = 0; level < tree->height; level++, at /= 64)
        if ((tree->levels[level][at / 64] &= ~((uint64_t)condition << at % 64)) != 0)
            return;
}

SD_INLINE size_t sd_bit_tree_latest(const sd_bit_tree *tree, size_t at) {
    size_t level = 0;
    uint64_t word = 0;
    while ((word = tree->levels[level][at / 64] << (63 - at % 64)) == 0) {
        if (at < 64 || level + 1 == tree->height)
            return SD_NO_POSITION;
        at = at / 64 - 1;
        level++;
    }
    at -= (size_t)__builtin_clzll(word);
    while (level-- > 0)
        at = 64 * at + 63 - (size_t)__builtin_clzll(tree->levels[level][at]);
    return at;
}

#endif

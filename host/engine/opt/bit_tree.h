/* A set of numbers that gives up its greatest: a bitmap, under bitmaps of which of its words are
 * not zero, under one word. `height` counts the bitmaps, and is a constant wherever speed matters.
 */
#ifndef SD_ENGINE_OPT_BIT_TREE_H
#define SD_ENGINE_OPT_BIT_TREE_H

#include "base/util.h"

enum { SD_MAX_BIT_LEVELS = 5 };

typedef struct sd_bit_tree {
    uint64_t *levels[SD_MAX_BIT_LEVELS];
    uint64_t root;
} sd_bit_tree;

static inline size_t sd_bit_tree_words(size_t numbers) {
    return numbers / 63 + SD_MAX_BIT_LEVELS + 1;
}

/* For numbers below `count`. */
static inline unsigned sd_bit_tree_height(size_t count) {
    return SD_MAX((sd_log2_up(count) + 5) / 6, 2U) - 1;
}

/* `words` are zero. The bitmap of the numbers comes first in them. */
SD_INLINE sd_bit_tree sd_bit_tree_in(uint64_t *words, size_t count, const unsigned height) {
    sd_bit_tree tree = {{words}, 0};
    for (unsigned level = 0; level < height; level++, words += count) {
        tree.levels[level] = words;
        count = sd_divide_up(count, 64);
    }
    return tree;
}

/* `wanted` is 0 or 1. */
SD_INLINE void sd_bit_tree_add_if(sd_bit_tree *tree, size_t number, uint64_t wanted,
                                  const unsigned height) {
    for (unsigned level = 0; level < height; level++, number /= 64)
        tree->levels[level][number / 64] |= wanted << number % 64;
    tree->root |= wanted << number;
}

/* The set is not empty. */
SD_INLINE void sd_bit_tree_remove_greatest(sd_bit_tree *tree, const unsigned height) {
    size_t number = 63 ^ (size_t)__builtin_clzll(tree->root);
    for (unsigned level = height; level-- > 0;)
        number = 64 * number + (63 ^ (size_t)__builtin_clzll(tree->levels[level][number]));
    uint64_t emptied = 1;
    for (unsigned level = 0; level < height; level++, number /= 64)
        emptied = (tree->levels[level][number / 64] ^= emptied << number % 64) == 0;
    tree->root ^= emptied << number;
}

#endif

#include "run/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

struct sd_arena_block {
    struct sd_arena_block *earlier;
    max_align_t data[];
};

void *sd_arena_allocate(sd_arena *arena, size_t count, size_t size, stackdist_error *error) {
    struct sd_arena_block *block = NULL;
    if (count <= (SIZE_MAX - sizeof *block) / size)
        block = sd_allocate(1, sizeof *block + count * size, NULL);
    if (!block) {
        sd_set_out_of_memory(&arena->failure, (double)count * (double)size);
        sd_pass_error(&arena->failure, error);
        return NULL;
    }
    block->earlier = arena->latest;
    arena->latest = block;
    return block->data;
}

const char *sd_arena_format(sd_arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = sd_arena_allocate(arena, size, 1, NULL);
    if (!text)
        return "";
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void sd_arena_release(sd_arena *arena) {
    while (arena->latest) {
        struct sd_arena_block *block = arena->latest;
        arena->latest = block->earlier;
        free(block);
    }
}

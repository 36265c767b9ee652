#include "base/pages.h"

#include <string.h>
#include <sys/mman.h>

#include "base/memory.h"
#include "base/util.h"

enum {
    LEAST_PAGE = 4 << 10,
    /* A multiple of every base page size in use. */
    SMALL_UNIT = 64 << 10,
    HUGE_PAGE = 2 << 20,
    /* Beyond this, misses in the first-level TLB cost more than clearing a huge page. */
    WORTH_A_HUGE_PAGE = 256 << 10,
};

static char *map_aligned(size_t bytes, size_t alignment) {
    char *start =
        mmap(NULL, bytes + alignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    size_t lead = -(uintptr_t)start & (alignment - 1);
    if (lead)
        munmap(start, lead);
    munmap(start + lead + bytes, alignment - lead);
    return start + lead;
}

/* Returns false if the contents are lost: a failed mremap may have unmapped its target. */
static bool move_contents(const sd_pages *from, char *to, size_t bytes) {
#ifdef MREMAP_FIXED
    if (from->bytes >= HUGE_PAGE)
        return mremap(from->data, from->bytes, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, to) == to;
#else
    (void)bytes;
#endif
    memcpy(to, from->data, from->bytes);
    munmap(from->data, from->bytes);
    return true;
}

stackdist_status sd_pages_reserve(sd_pages *pages, size_t bytes, stackdist_error *error) {
    if (bytes <= pages->bytes)
        return STACKDIST_OK;
    size_t unit = bytes > WORTH_A_HUGE_PAGE ? HUGE_PAGE : SMALL_UNIT;
    size_t rounded = sd_round_up(bytes, unit);
    char *data = bytes < SIZE_MAX / 2 ? map_aligned(rounded, unit) : NULL;
#ifdef MADV_HUGEPAGE
    if (data && unit == HUGE_PAGE)
        madvise(data, rounded, MADV_HUGEPAGE);
#endif
    if (!data || (pages->data && !move_contents(pages, data, rounded))) {
        sd_set_out_of_memory(error, (double)bytes);
        return STACKDIST_ERROR_MEMORY;
    }
    *pages = (sd_pages){data, rounded};
    return STACKDIST_OK;
}

typedef struct populating {
    volatile char *start;
    size_t bytes;
} populating;

static void populate_huge_page(void *context, size_t page, size_t worker) {
    (void)worker;
    const populating *job = context;
    size_t end = SD_MIN((page + 1) * HUGE_PAGE, job->bytes);
    for (size_t at = page * HUGE_PAGE; at < end; at += LEAST_PAGE)
        job->start[at] = 0;
}

stackdist_status sd_pages_populate(sd_pages *pages, size_t bytes, sd_pool *pool,
                                   stackdist_error *error) {
    size_t first = sd_round_up(pages->bytes, HUGE_PAGE);
    SD_TRY(sd_pages_reserve(pages, bytes, error));
    if (first < bytes && sd_pool_size(pool) > 1) {
        populating job = {(char *)pages->data + first, bytes - first};
        sd_pool_run(pool, populate_huge_page, &job, sd_divide_up(job.bytes, HUGE_PAGE));
    }
    return STACKDIST_OK;
}

void sd_pages_release(sd_pages *pages) {
    if (pages->data)
        munmap(pages->data, pages->bytes);
    *pages = (sd_pages){0};
}

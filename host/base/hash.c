#include "base/hash.h"

#include <sys/random.h>
#include <time.h>

uint64_t sd_unpredictable_seed(void) {
    uint64_t seed = 0;
    if (getentropy(&seed, sizeof seed) == 0)
        return seed;
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    seed = (uint64_t)now.tv_sec << 32 ^ (uint64_t)now.tv_nsec ^ (uintptr_t)&now;
    return sd_random(&seed);
}

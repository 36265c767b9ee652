#ifndef SD_BASE_CLOCK_H
#define SD_BASE_CLOCK_H

#include <time.h>

static inline double sd_seconds_now(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

#endif

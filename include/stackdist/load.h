/* How many copies of a program should share a memory (Denning, Kahn, Leroudier, Potier and Suri).
 * Jobs have equal parts of it, and circulate among the processor, a paging device and perhaps a
 * file device. Each serves one at a time, in exponential times. */
#ifndef STACKDIST_LOAD_H
#define STACKDIST_LOAD_H

#include "stackdist/curve.h"

#ifdef __cplusplus
extern "C" {
#endif

#define STACKDIST_MAX_JOBS 4096

/* The mean references between misses. */
STACKDIST_API double stackdist_lifetime(const stackdist_curve *curve, uint64_t size);

/* The size with the most lifetime / size, and so the least space-time in paging. That ratio is high
 * for the first few pages of any program, so only sizes where it has risen again by a tenth count.
 * If there is none, the knee is 1. */
STACKDIST_API uint64_t stackdist_lifetime_knee(const stackdist_curve *curve);

/* Times are in microseconds. */
typedef struct stackdist_load_options {
    size_t struct_size;
    uint64_t memory;       /* in the curve's unit; required */
    double reference_time; /* the default is 1 */
    double swap_time;      /* the default is 10,000 */
    double io_time;
    uint64_t io_period; /* references between file requests; 0 for none */
    /* Messages name an option as the program does, "--swap-time", and not by its field. */
    bool flags_in_messages;
    uint64_t : 0; /* a field added later starts past the present size */
} stackdist_load_options;

#define STACKDIST_LOAD_OPTIONS_INIT STACKDIST_OPTIONS_INIT(stackdist_load_options)

typedef struct stackdist_load_point {
    uint64_t size; /* of each job's memory */
    double lifetime;
    double jobs_per_second;
    double processor_use;
    double paging_use;
} stackdist_load_point;

/* Numbers of jobs. A rule picks the most that meet it, or 0 if none does. */
typedef struct stackdist_load_picks {
    size_t optimum;
    size_t knee;          /* each job has at least the knee's size */
    size_t lifetime_swap; /* L = S: the time between faults is at least a swap's */
    size_t half_busy;     /* the paging device is busy at most half the time */
} stackdist_load_picks;

/* Writes a point for each of 1 to `most_jobs` jobs, from a whole curve by keys. */
STACKDIST_API stackdist_status stackdist_load_study(const stackdist_curve *curve,
                                                    const stackdist_load_options *options,
                                                    size_t most_jobs, stackdist_load_point *points,
                                                    stackdist_load_picks *picks,
                                                    stackdist_error *error);

#ifdef __cplusplus
}
#endif
#endif

/* The swap path of a multiprocessor, with and without the optical ring of Carrera and Bianchini's
 * NWCache. docs/paging.md has the model. */
#ifndef STACKDIST_SWAP_H
#define STACKDIST_SWAP_H

#include "stackdist/page_trace.h"

#ifdef __cplusplus
extern "C" {
#endif

/* In microseconds. */
typedef struct stackdist_swap_times {
    double reference;
    double tlb_miss;
    double shootdown;
    double interrupt; /* also what a request or an acknowledgement takes */
    double least_seek;
    double longest_seek;
    double rotation;
    double ring_round_trip; /* 0 for the standard machine */
} stackdist_swap_times;

/* In millions of bytes a second. */
typedef struct stackdist_swap_rates {
    double memory_bus;
    double io_bus;
    double link;
    double disk;
    double ring; /* of each channel */
} stackdist_swap_rates;

/* Here 0 is a value like any other: start from stackdist_swap_defaults. */
typedef struct stackdist_swap_options {
    size_t struct_size;
    uint64_t nodes; /* each runs one of the trace's programs, or none */
    uint64_t disks;
    uint64_t page_size;
    uint64_t memory_pages; /* of each node */
    /* Free frames to keep. 0 takes the paper's: 2 with a ring; else 12, or 4 if prefetching is
     * naive. */
    uint64_t reserve;
    uint64_t controller_pages;
    uint64_t stripe_pages;
    uint64_t tlb_entries;
    /* In a multiprocessor trace, all wait for one another after this many references. */
    uint64_t barrier_period;
    bool naive_prefetch; /* else it is optimal: every read hits in the controller */
    stackdist_swap_times times;
    stackdist_swap_rates rates;
    /* Checks every frame after every event, slowly. A fault is STACKDIST_ERROR_MISMATCH. */
    bool self_check;
    uint64_t : 0; /* the size in version 0.2 */
    /* Messages name an option as the program does, "--stripe", and not by its field. */
    bool flags_in_messages;
    uint64_t : 0;
    /* A disk writes only while no read waits; else it takes reads and writes in turn. */
    bool reads_first;
    uint64_t : 0; /* a field added later starts past the present size */
} stackdist_swap_options;

typedef struct stackdist_swap_result {
    uint64_t channel_pages; /* the round trip times the rate, to the nearest page */
    uint64_t reserve;
    uint64_t faults;
    uint64_t ring_hits;
    uint64_t controller_hits;
    uint64_t swap_outs;
    uint64_t nacks;
    uint64_t disk_writes;
    uint64_t pages_written;
    double swap_out_seconds; /* the mean, until the frame is free */
    /* The whole run; and its parts, as means over the programs. */
    double seconds;
    double no_free_seconds;
    double transit_seconds;
    double fault_seconds;
    double tlb_seconds;
    double other_seconds;
} stackdist_swap_result;

/* The paper's Table 1, with the ring and optimal prefetching. Pass sizeof *options. */
STACKDIST_API void stackdist_swap_defaults(stackdist_swap_options *options, size_t struct_size);

STACKDIST_API stackdist_status stackdist_swap_run(const stackdist_page_trace *trace,
                                                  const stackdist_swap_options *options,
                                                  stackdist_swap_result *result,
                                                  stackdist_error *error);

#ifdef __cplusplus
}
#endif
#endif

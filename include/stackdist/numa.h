/* Off-line optimal NUMA page placement (Bolosky and Scott), and on-line policies to set against it.
 *
 * Costs are whole numbers, and a local reference costs 1 unless the option local_ref says
 * otherwise. A page starts as one free copy wherever is best, every further copy is paid for, and
 * it has a single copy whenever it is written. Of the placements with the least cost, the optimum
 * is the one with the fewest moves, then the fewest remote moves, then the fewest remote
 * references; so every engine gives the same breakdown.
 */
#ifndef STACKDIST_NUMA_H
#define STACKDIST_NUMA_H

#include "stackdist/profiler.h"
#include "stackdist/trace.h"

#ifdef __cplusplus
extern "C" {
#endif

#define STACKDIST_NUMA_MAX_PROCESSORS 4096
#define STACKDIST_TOPOLOGY_MAX_NODES 1024

/* Any cost may be STACKDIST_INFINITE. Without global memory, both global costs are. With it, the
 * model needs global_ref <= remote_ref and global_move <= remote_move <= 2 * global_move, and an
 * infinite remote_move means two global ones. Other references cost more than a local one. */
typedef struct stackdist_machine {
    uint64_t remote_ref;
    uint64_t remote_move;
    uint64_t global_ref;
    uint64_t global_move;
} stackdist_machine;

/* One of the paper's machines, with the move costs of this page size. */
STACKDIST_API stackdist_status stackdist_machine_preset(const char *name, uint64_t page_size,
                                                        stackdist_machine *machine,
                                                        stackdist_error *error);

/* These count from 0, and give NULL past the last. Policy 0 is "optimal". */
STACKDIST_API const char *stackdist_machine_name(size_t index);
STACKDIST_API const char *stackdist_numa_policy_name(size_t index);
STACKDIST_API const char *stackdist_numa_engine_name(size_t index);

/* One node of a real machine, as `numactl --hardware` shows it. */
typedef struct stackdist_numa_node {
    uint32_t number;
    bool has_memory;
    const uint32_t *processors;
    size_t processor_count;    /* may be 0 */
    const uint32_t *distances; /* to each node in turn; none is less than that to itself */
} stackdist_numa_node;

typedef struct stackdist_numa stackdist_numa;

typedef struct stackdist_numa_options {
    size_t struct_size;
    stackdist_machine machine; /* required */
    uint64_t page_size;        /* the default is 4096 */
    bool no_replication;
    /* Its engine is "reference", "cpu" (the default, and "auto") or "opencl". Its isa, threads,
     * flags_in_messages and device options apply too. */
    const stackdist_profiler_options *engine;
    /* On-line policies to run beside the optimum, by name, ending with NULL. */
    const char *const *policies;
    uint64_t invalidations;  /* after which ace and delay freeze a page; the default is 4 */
    uint64_t delay;          /* references that delay serves remotely first; the default is 100 */
    uint64_t freeze_window;  /* platinum's t1, in references; the default is 10,000 */
    uint64_t defrost_period; /* platinum's t2, in references; the default is 1,000,000 */
    bool track_pages;        /* for stackdist_numa_top_pages */
    bool keep_trace; /* for stackdist_numa_placement; memory then follows the trace's length */
    uint64_t : 0;    /* a field added later starts past the present size */
    /* What a local reference costs; the default is 1. With 10, a remote_ref of 21 is 2.1 times
     * that. */
    uint64_t local_ref;
    /* Puts processor p on node p modulo `nodes`; with a topology, that counts only the nodes that
     * have processors. With either, page reports and placements name nodes in place of processors.
     */
    uint64_t nodes;
    /* Nodes in the order of their numbers. A reference then costs a local one, times its distance,
     * over the local distance; a page has one copy; and of `machine` only remote_move is read. */
    const stackdist_numa_node *topology;
    size_t topology_nodes;
    /* For weighted-interleave: each node's pages in one round, up to 255. The default is 1 each. */
    const uint64_t *weights;
    size_t weight_count;
    /* For balancing. Delays are in references. */
    uint64_t scan_delay;     /* the first and the least; the default is 100,000 */
    uint64_t max_scan_delay; /* the default is 60 times scan_delay */
    uint64_t scan_size;      /* in bytes; the default is 256 MiB */
    uint64_t hint_faults;    /* in a row from one node, which move a page there; the default is 2 */
} stackdist_numa_options;

#define STACKDIST_NUMA_OPTIONS_INIT STACKDIST_OPTIONS_INIT(stackdist_numa_options)

typedef struct stackdist_numa_cost {
    uint64_t cost; /* STACKDIST_INFINITE if a policy does what the machine cannot */
    uint64_t local_refs;
    uint64_t global_refs;
    uint64_t remote_refs;
    uint64_t global_moves;
    uint64_t remote_moves;
} stackdist_numa_cost;

/* Later versions may add fields at the end. */
typedef struct stackdist_numa_facts {
    const char *engine;
    const char *hardware;
    stackdist_machine machine; /* with an infinite remote_move resolved */
    uint64_t references;
    uint64_t pages;
    uint64_t processors;
    /* What a local reference costs in `machine` and in every result. A topology may make it a
     * multiple of the option, so that every cost is whole. */
    uint64_t local_ref;
    uint64_t active_nodes; /* those that have made a reference */
} stackdist_numa_facts;

STACKDIST_API stackdist_status stackdist_numa_create(const stackdist_numa_options *options,
                                                     stackdist_numa **numa, stackdist_error *error);

/* The batch's keys are byte addresses (stackdist_trace_options.by_address), and it must have
 * operations and processors, whose numbers may be sparse. Fetches are ignored. After a failure,
 * every later call repeats it. */
STACKDIST_API stackdist_status stackdist_numa_push(stackdist_numa *numa,
                                                   const stackdist_batch *batch,
                                                   stackdist_error *error);

STACKDIST_API const stackdist_numa_facts *stackdist_numa_describe(const stackdist_numa *numa);

/* The cost so far of "optimal", or of one of the options' policies. Pushing may go on. */
STACKDIST_API stackdist_status stackdist_numa_result(stackdist_numa *numa, const char *policy,
                                                     stackdist_numa_cost *cost,
                                                     stackdist_error *error);

typedef struct stackdist_page_user {
    uint32_t processor;
    uint64_t reads;
    uint64_t writes;
} stackdist_page_user;

typedef struct stackdist_page_report {
    uint64_t address;
    stackdist_numa_cost optimum;
    const stackdist_page_user *users; /* by processor */
    size_t user_count;
} stackdist_page_report;

/* Calls `receive` for at most `count` pages, first those whose optimum costs most over all-local
 * references. What it is given lasts for the call. */
STACKDIST_API stackdist_status
stackdist_numa_top_pages(stackdist_numa *numa, size_t count,
                         void (*receive)(void *context, const stackdist_page_report *page),
                         void *context, stackdist_error *error);

/* From the reference numbered `reference` (from 1, without fetches) on, the page is in these
 * memories. The number 0 gives its free first copy. */
typedef struct stackdist_placement_step {
    uint64_t address;
    uint64_t reference;
    bool in_global;
    const uint32_t *processors; /* in order */
    size_t processor_count;
} stackdist_placement_step;

/* Calls `receive` for each step of an optimal placement, page by page. The steps are also priced by
 * the paper's cost function; STACKDIST_ERROR_MISMATCH if that does not give the optimum. */
STACKDIST_API stackdist_status stackdist_numa_placement(
    stackdist_numa *numa, void (*receive)(void *context, const stackdist_placement_step *step),
    void *context, stackdist_error *error);

STACKDIST_API void stackdist_numa_destroy(stackdist_numa *numa);

#ifdef __cplusplus
}
#endif
#endif

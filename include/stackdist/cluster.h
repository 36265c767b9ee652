/* Paging to the memory of other nodes: the Global Memory Service of Feeley and others (1995), and
 * its rivals. docs/paging.md has the model. */
#ifndef STACKDIST_CLUSTER_H
#define STACKDIST_CLUSTER_H

#include "stackdist/page_trace.h"

#ifdef __cplusplus
extern "C" {
#endif

/* In microseconds. Each pair is for a page that one node uses, and for one that several do. */
typedef struct stackdist_cluster_costs {
    double reference;
    double lookup_miss[2];
    double getpage[2];
    double putpage[2]; /* until the frame is free */
    double random_read[2];
    double sequential_read[2];
    /* What other nodes spend on a request. */
    double serve_getpage;
    double serve_putpage;
    double serve_lookup;
    double serve_update;
    /* Of an epoch: on the initiator for each node, and on every node for each of its pages. */
    double initiate;
    double scan[2]; /* a local page, and a global one */
} stackdist_cluster_costs;

typedef struct stackdist_cluster_event {
    double seconds;
    /* "join", "leave" or "crash", for a node with no program; "busy" or "idle", for any. A node
     * whose first event is to join starts outside the cluster. */
    const char *kind;
    size_t node; /* from 0 */
} stackdist_cluster_event;

/* Here 0 is a value like any other: start from stackdist_cluster_defaults. */
typedef struct stackdist_cluster_options {
    size_t struct_size;
    const char *policy; /* from stackdist_cluster_policy_name */
    /* Each node's pages. The first nodes run the trace's programs, and the rest are idle. */
    const uint64_t *memories;
    size_t node_count;
    const stackdist_cluster_event *events; /* in order of time */
    size_t event_count;
    uint64_t seed;
    uint64_t page_size;
    uint64_t header_bytes; /* of each message */
    double age_boost;      /* a global page counts as this many times as old */
    double epoch_seconds;
    uint64_t chances;        /* n-chance's N */
    double very_old_seconds; /* from this age, n-chance may displace a local singlet */
    /* In a multiprocessor trace, all wait for one another after this many references. */
    uint64_t barrier_period;
    stackdist_cluster_costs costs;
    /* Checks every frame after every event, slowly. A fault is STACKDIST_ERROR_MISMATCH. */
    bool self_check;
    uint64_t : 0; /* the size in version 0.2 */
    /* Messages name an option as the program does, "--epoch", and not by its field. */
    bool flags_in_messages;
    /* The frames that a fault frees when it finds none free, as a page-out daemon does. 0 is 1. */
    uint64_t pageout_batch;
    uint64_t : 0; /* a field added later starts past the present size */
} stackdist_cluster_options;

typedef struct stackdist_node_result {
    uint64_t references;
    uint64_t local_hits;
    uint64_t global_hits; /* faults served from memory, a duplicate's included */
    uint64_t disk_reads;
    uint64_t disk_writes;
    uint64_t pages_sent;
    uint64_t messages; /* these two are charged to the node that caused them */
    uint64_t network_bytes;
    uint64_t epochs;        /* that it initiated */
    double seconds;         /* of its program; 0 if it has none */
    double service_seconds; /* spent for other nodes, and on epochs */
} stackdist_node_result;

/* "none", "gms", "n-chance" and "ideal", counted from 0; NULL past the last. */
STACKDIST_API const char *stackdist_cluster_policy_name(size_t index);

/* The paper's figures, with the policy gms and no nodes. Pass sizeof *options. */
STACKDIST_API void stackdist_cluster_defaults(stackdist_cluster_options *options,
                                              size_t struct_size);

/* Writes a result for each node. */
STACKDIST_API stackdist_status stackdist_cluster_run(const stackdist_page_trace *trace,
                                                     const stackdist_cluster_options *options,
                                                     stackdist_node_result *results,
                                                     stackdist_error *error);

#ifdef __cplusplus
}
#endif
#endif

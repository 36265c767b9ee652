/* The models that one run of `numa` feeds from one read of the trace. */
#ifndef CLI_NUMA_STUDY_H
#define CLI_NUMA_STUDY_H

#include "cli/numa/options.h"

enum { MAX_CASES = 512, MAX_PERTURBATIONS = 2 };

typedef struct numa_case {
    stackdist_numa *model;
    uint64_t page_size;
    size_t perturbation;                 /* from 1, in the study's list; 0 for none */
    const struct numa_case *unperturbed; /* itself, without one */
} numa_case;

typedef struct study {
    const char *trace;
    const char *const *policies;
    size_t policy_count;
    word_list perturbations;
    size_t page_size_count;
    size_t move_cost_count;
    numa_case cases[MAX_CASES];
    size_t case_count;
} study;

/* Makes the cases, and then reads all->trace into them. */
void plan_study(const numa_settings *given, study *all);
void feed_study(const numa_settings *given, study *all);

stackdist_numa_cost cost_of(const numa_case *each, const char *policy);

#endif

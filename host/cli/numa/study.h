/* The models that one run of `numa` feeds from one read of the trace. */
#ifndef CLI_NUMA_STUDY_H
#define CLI_NUMA_STUDY_H

#include "cli/common/output.h"

enum { MAX_CASES = 512, MAX_PERTURBATIONS = 2 };

typedef struct numa_case {
    stackdist_numa *model;
    uint64_t page_size;
    size_t perturbation;                 /* from 1, in the study's list; 0 for none */
    const struct numa_case *unperturbed; /* itself, without one */
} numa_case;

typedef struct study {
    const char *trace;
    word_list policies;
    word_list perturbations;
    size_t page_size_count;
    size_t move_cost_count;
    numa_case cases[MAX_CASES];
    size_t case_count;
} study;

stackdist_numa_cost cost_of(const numa_case *each, const char *policy);

/* A row for each case and policy. */
stackdist_table *tabulate_study(const study *all);
void draw_study(const output *out, const study *all);

stackdist_table *tabulate_top_pages(const study *all, size_t count);
void write_placement(FILE *file, const study *all);

#endif

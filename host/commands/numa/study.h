/* The models that one run of `numa` feeds from one read of the trace. */
#ifndef SD_COMMANDS_NUMA_STUDY_H
#define SD_COMMANDS_NUMA_STUDY_H

#include "commands/numa/code.h"
#include "commands/numa/options.h"
#include "stackdist/perturber.h"

enum { SD_MAX_CASES = 512, SD_MAX_PERTURBATIONS = 2 };

typedef struct sd_numa_case {
    stackdist_numa *model;
    uint64_t page_size;
    size_t perturbation;                    /* from 1, in the settings' list; 0 for none */
    const struct sd_numa_case *unperturbed; /* itself, without one */
    stackdist_numa_cost optimum;
    stackdist_numa_cost *costs; /* one for each of the settings' policies */
} sd_numa_case;

typedef struct sd_numa_study {
    sd_numa_settings given;
    stackdist_perturber *perturbers[SD_MAX_PERTURBATIONS];
    sd_numa_case cases[SD_MAX_CASES];
    size_t case_count;
    sd_code_tally code; /* for --top; it has no texts if the trace has no groups */
} sd_numa_study;

/* Makes the cases, reads the trace into them, and finds their costs. */
stackdist_status sd_run_numa_study(sd_run *run, sd_numa_study *all, stackdist_error *error);
void sd_release_numa_study(sd_numa_study *all);

#endif

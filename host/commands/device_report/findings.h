/* The table of a device report. A check that fails is a row, and the report goes on. */
#ifndef SD_COMMANDS_DEVICE_REPORT_FINDINGS_H
#define SD_COMMANDS_DEVICE_REPORT_FINDINGS_H

#include "commands/bench/timing.h"
#include "run/state.h"

typedef struct sd_findings {
    sd_run *run;
    stackdist_table *table;
    size_t checks;
    size_t failures;
    bool any_wrong;
} sd_findings;

typedef struct sd_check {
    const char *kind;  /* "open", "verify" or "time" */
    const char *model; /* "curve", "bytes", "sets" or "numa" */
    const char *engine;
    const char *shape; /* NULL for the device's own, and for a host engine */
    const char *trace;
    size_t references;

    /* What came of it. */
    stackdist_error outcome;
    char note[SD_NOTE_CAPACITY]; /* the engine's latest */
    sd_timing timing;
    double cpu_seconds; /* for the same work; 0 if unknown */
} sd_check;

/* Shows the check as the run's activity, and gives its engine's options. Fails only if the run has
 * been cancelled. */
stackdist_status sd_begin_check(sd_findings *all, sd_check *check,
                                stackdist_profiler_options *options, stackdist_error *error);

/* Adds its row, and one for each kernel that was timed. */
void sd_end_check(sd_findings *all, const sd_check *check);

/* A copy without any word that may be a path: a compiler's log names files in the home folder. */
const char *sd_without_paths(sd_run *run, const char *text);

/* The tile shapes, ending with NULL. */
extern const char *const sd_both_shapes[];

#endif

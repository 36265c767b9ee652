/* A command line as a run. stackdist and stackdist-mpi are both this. */
#ifndef CLI_PROGRAM_H
#define CLI_PROGRAM_H

#include "stackdist/run.h"

typedef struct program_options {
    /* Optional: called on a new run, before its options are set. */
    void (*adapt)(stackdist_run *run);
    /* Several processes would all report the same bad usage, and this one holds back. */
    bool another_process_speaks;
} program_options;

/* `words` follow the program's name, and end with NULL. It returns only on success. */
void run_program(char **words, program_options options);

#endif

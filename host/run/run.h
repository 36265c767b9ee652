/* Making a run of a command. The table of commands is above this folder, in host/commands. */
#ifndef SD_RUN_RUN_H
#define SD_RUN_RUN_H

#include "run/state.h"

stackdist_status sd_run_create(const sd_command *command, const stackdist_run_options *options,
                               sd_run **run, stackdist_error *error);

/* For the last line of a public function: hands `failure` to the caller, in the caller's spelling.
 */
stackdist_status sd_run_answer(const sd_run *run, stackdist_status status, stackdist_error *failure,
                               stackdist_error *error);

/* For a caller who has a command line, "; see 'stackdist COMMAND --help'". */
const char *sd_help_hint(const sd_run *run, char text[static 64]);

/* Frees all but the results: the models, the traces and the threads. It may be repeated. */
void sd_release_work(sd_run *run);

#endif

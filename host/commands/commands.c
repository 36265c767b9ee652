/* The table of commands. Every front end gets its commands, and their options, from here. */
#include "base/need.h"
#include "base/util.h"
#include "run/guess.h"
#include "run/run.h"

#include <string.h>

/* In the order of the program's help. */
/* clang-format off */
#define COMMANDS(row)             \
    row(sd_curve_command)         \
    row(sd_distances_command)     \
    row(sd_verify_command)        \
    row(sd_devices_command)       \
    row(sd_info_command)          \
    row(sd_convert_command)       \
    row(sd_generate_command)      \
    row(sd_bench_command)         \
    row(sd_device_report_command) \
    row(sd_sets_command)          \
    row(sd_footprint_command)     \
    row(sd_corun_command)         \
    row(sd_numa_command)          \
    row(sd_cluster_command)       \
    row(sd_swap_command)          \
    row(sd_load_command)
/* clang-format on */

#define DECLARE(command) extern const sd_command command;
#define ADDRESS(command) &(command),
COMMANDS(DECLARE)
static const sd_command *const commands[] = {COMMANDS(ADDRESS)};

const stackdist_command *stackdist_command_at(size_t index) {
    return index < SD_COUNT_OF(commands) ? &commands[index]->shown : NULL;
}

stackdist_status stackdist_run_create(const char *command, const stackdist_run_options *options,
                                      stackdist_run **run, stackdist_error *error) {
    SD_NEED(run, error);
    *run = NULL;
    SD_NEED(command, error);
    sd_guess meant = {.typed = command};
    for (size_t i = 0; i < SD_COUNT_OF(commands); i++) {
        if (strcmp(command, commands[i]->shown.name) == 0)
            return sd_run_create(commands[i], options, run, error);
        sd_consider(&meant, commands[i]->shown.name);
    }
    return SD_REFUSE(error, "unknown command '%s'%s", command, meant.question);
}

static stackdist_status execute_on_file(stackdist_run *run, const char *path,
                                        const char *const *settings, stackdist_error *error) {
    SD_TRY(stackdist_run_add(run, path, error));
    for (; settings && settings[0]; settings += 2)
        SD_TRY(stackdist_run_set(run, settings[0], settings[1], error));
    return stackdist_run_execute(run, error);
}

stackdist_status stackdist_run_file(const char *command, const char *path,
                                    const char *const *settings, stackdist_run **run,
                                    stackdist_error *error) {
    SD_NEED(run, error);
    *run = NULL;
    SD_NEED(command, error);
    SD_NEED(path, error);
    SD_TRY(stackdist_run_create(command, NULL, run, error));
    stackdist_status status = execute_on_file(*run, path, settings, error);
    if (status != STACKDIST_OK) {
        stackdist_run_destroy(*run);
        *run = NULL;
    }
    return status;
}

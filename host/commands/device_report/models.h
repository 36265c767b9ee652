/* A device report's checks of the other models that run on a device: `sets` and `numa`. */
#ifndef SD_COMMANDS_DEVICE_REPORT_MODELS_H
#define SD_COMMANDS_DEVICE_REPORT_MODELS_H

#include "commands/device_report/findings.h"

/* Verifies each in both shapes on `verified` references, and times it beside `cpu` on `timed`.
 * Fails only if the host does. */
stackdist_status sd_check_models(sd_findings *all, size_t verified, size_t timed, size_t repeats,
                                 stackdist_error *error);

#endif

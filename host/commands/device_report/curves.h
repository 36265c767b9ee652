/* A device report's checks of the curve engines. These fail only if the host does. */
#ifndef SD_COMMANDS_DEVICE_REPORT_CURVES_H
#define SD_COMMANDS_DEVICE_REPORT_CURVES_H

#include "commands/device_report/findings.h"
#include "commands/device_report/traces.h"

/* Compares every distance with the reference engine's, in both shapes, by keys and by bytes. */
stackdist_status sd_verify_curves(sd_findings *all, sd_sample_trace trace, size_t count,
                                  stackdist_error *error);

/* Times `cpu` and `radix`; and on few keys, the other OpenCL engines too. */
stackdist_status sd_time_curves(sd_findings *all, sd_sample_trace trace, size_t count,
                                size_t repeats, stackdist_error *error);

#endif

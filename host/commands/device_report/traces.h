/* The seeded traces of a device report. */
#ifndef SD_COMMANDS_DEVICE_REPORT_TRACES_H
#define SD_COMMANDS_DEVICE_REPORT_TRACES_H

#include "base/error.h"

typedef enum sd_sample_trace {
    SD_FEW_KEYS, /* so few that every engine is quick */
    SD_UNIFORM_KEYS,
    SD_ZIPF_KEYS,
    SD_LOCAL_KEYS,
    SD_SAMPLE_TRACE_COUNT
} sd_sample_trace;

const char *sd_sample_trace_name(sd_sample_trace trace);

stackdist_status sd_make_sample_trace(sd_sample_trace trace, uint64_t *keys, size_t count,
                                      stackdist_error *error);

#endif

/* A measurement's readings of its trace. Once its spool has been started, the first reading is
 * copied there, and later ones come from that. */
#ifndef SD_RUN_READING_H
#define SD_RUN_READING_H

#include "run/measured.h"

stackdist_status sd_begin_reading(sd_run *run, sd_measurement *measured, stackdist_error *error);

/* False at the end, and after a failure, which sd_end_reading returns. */
bool sd_next_columns(sd_run *run, sd_measurement *measured, sd_columns *columns);

stackdist_status sd_end_reading(sd_run *run, sd_measurement *measured, stackdist_error *error);

#endif

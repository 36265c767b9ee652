/* Times and durations in text, as nanoseconds. No floating point is used, so they are exact. */
#ifndef SD_TRACE_TEXT_CLOCK_H
#define SD_TRACE_TEXT_CLOCK_H

#include "base/requests.h"
#include "trace/text/span.h"

enum { SD_MICROSECOND = 1000, SD_MILLISECOND = 1000000 };

typedef enum sd_duration_result { SD_DURATION, SD_NO_DURATION, SD_TOO_LONG } sd_duration_result;

/* A number of units such as 60, 0.25 or 1e+05. The unit is a power of ten, and what lies below a
 * nanosecond is dropped. */
sd_duration_result sd_parse_duration(sd_span text, uint64_t unit, uint64_t *duration);

/* These give the time since 1970, and take one without a zone for UTC. */

/* ISO 8601, as in 2024-03-01T10:00:00.5+01:00, or with a blank for the T. */
bool sd_parse_date_time(sd_span text, uint64_t *time);

/* The same in two parts. */
bool sd_parse_date_and_time(sd_span date, sd_span time_of_day, uint64_t *time);

/* As in the Common Log Format: 01/Mar/2024:10:00:00 +0100. */
bool sd_parse_log_time(sd_span text, uint64_t *time);

#endif

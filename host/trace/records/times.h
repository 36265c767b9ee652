/* The times and TTLs of records. They are read only where the caller needs them. */
#ifndef SD_TRACE_RECORDS_TIMES_H
#define SD_TRACE_RECORDS_TIMES_H

#include "trace/records/reader.h"
#include "trace/text/clock.h"

/* Whether the option is given as "none". */
static inline bool sd_says_none(const char *column) {
    return column && sd_equals(sd_trim(sd_span_of(column)), "none");
}

/* Before the format's `start`: sets the dialect's units. */
stackdist_status sd_choose_time_units(sd_reader *reader, stackdist_error *error);

/* Sets the units of what is not needed to 0. The traits must say if there are operations. */
void sd_forget_unneeded_times(sd_reader *reader);

/* After the format's `start`: refuses a trace that lacks times, and warns of idle options. */
stackdist_status sd_settle_times(sd_reader *reader, stackdist_error *error);

/* A number in the dialect's unit, or a date and a time. */
stackdist_status sd_read_time(const sd_dialect *dialect, sd_span field, uint64_t *time,
                              stackdist_error *error);

/* The same for a number. */
stackdist_status sd_scale_time(const sd_dialect *dialect, uint64_t number, uint64_t *time,
                               stackdist_error *error);

/* Whether a record with this operation has a TTL to read. If not, this sets `*ttl`. */
SD_INLINE bool sd_needs_ttl(uint8_t *operation, uint64_t *ttl) {
    bool keeps = *operation & SD_KEEPS_TTL;
    *ttl = keeps ? SD_KEEP_TTL : 0;
    *operation &= (uint8_t)~SD_KEEPS_TTL;
    return !keeps && (*operation & (STACKDIST_WRITE | SD_EXPIRE));
}

/* A TTL too long to count, over 584 years, is none. */
stackdist_status sd_read_ttl(const sd_dialect *dialect, sd_span field, uint64_t *ttl,
                             stackdist_error *error);

SD_INLINE uint64_t sd_scale_ttl(const sd_dialect *dialect, uint64_t number) {
    return __builtin_mul_overflow(number, dialect->ttl_unit, &number) ? 0 : number;
}

#endif

/* Refusing work past the limits that stackdist/profiler.h states. The messages name no option,
 * because most callers have none that would help. */
#ifndef SD_BASE_LIMITS_H
#define SD_BASE_LIMITS_H

#include "base/error.h"

/* Fails past STACKDIST_MAX_KEYS. */
stackdist_status sd_check_key_count(size_t key_count, stackdist_error *error);

/* Fails past STACKDIST_MAX_HELD_REFERENCES, and names `user`. */
stackdist_status sd_check_held_references(uint64_t references, const char *user,
                                          stackdist_error *error);

#endif

/* Arrow's types and buffers, as arrays (array.h). */
#ifndef SD_TRACE_MEMORY_ARROW_TYPES_H
#define SD_TRACE_MEMORY_ARROW_TYPES_H

#include "trace/memory/array.h"
#include "trace/memory/arrow_abi.h"

/* Makes an array that has only its encodings and widths. False if the type cannot be read. */
bool sd_arrow_type(const struct ArrowSchema *schema, sd_array *array);

/* The nanoseconds in a unit of a date, a time or a duration; 0 for any other type. */
uint64_t sd_arrow_time_unit(const struct ArrowSchema *schema);

/* What to call a type that cannot be read, such as "list". */
const char *sd_arrow_type_name(const struct ArrowSchema *schema);

/* Points an array from sd_arrow_type at `count` rows of the data, from row `first` on. False if the
 * data lacks those rows, or a buffer. */
bool sd_arrow_bind(const struct ArrowArray *data, size_t first, size_t count, sd_array *array);

sd_validity sd_arrow_validity(const struct ArrowArray *data, size_t first);

#endif

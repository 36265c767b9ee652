#include "trace/options.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

#define AT(field) offsetof(stackdist_trace_options, field)

static const size_t strings[] = {
    AT(format),
    AT(codec),
    AT(action),
    AT(key_column),
    AT(size_column),
    AT(operation_column),
    AT(processor_column),
    AT(address_column),
    AT(length_column),
    AT(volume_columns),
    AT(count_column),
    AT(operation_values),
    AT(separator),
    AT(header),
    AT(repack),
    AT(isa),
    AT(quote),
    AT(comments),
    AT(cache),
    AT(time_column),
    AT(ttl_column),
    AT(time_unit),
    AT(group_by),
    AT(program),
    AT(through),
};

static char **string_at(stackdist_trace_options *options, size_t index) {
    return (char **)((char *)options + strings[index]);
}

stackdist_status sd_copy_trace_options(const stackdist_trace_options *given,
                                       stackdist_trace_options *copy, stackdist_error *error) {
    stackdist_status status = sd_read_options(copy, sizeof *copy, given, error);
    for (size_t i = 0; i < SD_COUNT_OF(strings); i++) {
        const char *text = *string_at(copy, i);
        *string_at(copy, i) = NULL;
        if (text && status == STACKDIST_OK)
            status = sd_copy_text(text, string_at(copy, i), error);
    }
    return status;
}

void sd_release_trace_options(stackdist_trace_options *copy) {
    for (size_t i = 0; i < SD_COUNT_OF(strings); i++)
        free(*string_at(copy, i));
}

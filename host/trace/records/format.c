#include "trace/records/format.h"

#include <stdarg.h>
#include <stdio.h>

void sd_reader_remark(sd_reader *reader, const char *format, ...) {
    size_t used = strlen(reader->reading);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->reading + used, sizeof reader->reading - used, format, arguments);
    va_end(arguments);
}

stackdist_status sd_read_load_or_store(sd_span field, uint8_t *operation, stackdist_error *error) {
    int letter = sd_letter(field);
    *operation = letter == 'w' || letter == 's' ? STACKDIST_WRITE : STACKDIST_READ;
    if (*operation == STACKDIST_READ && letter != 'r' && letter != 'l')
        return SD_BAD_FIELD(error, "operation", field, "r, w, l or s");
    return STACKDIST_OK;
}

#include "trace/records/reader.h"

#include <stdarg.h>
#include <stdio.h>

void sd_reader_remark(sd_reader *reader, const char *format, ...) {
    size_t used = strlen(reader->reading);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->reading + used, sizeof reader->reading - used, format, arguments);
    va_end(arguments);
}

void sd_reader_warn(sd_reader *reader, const char *format, ...) {
    if (reader->warning_count == SD_MOST_WARNINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->warnings[reader->warning_count++], sizeof *reader->warnings, format,
              arguments);
    va_end(arguments);
}

bool sd_uses_processors(const sd_reader *reader) {
    return (reader->options->fields & STACKDIST_FIELD_PROCESSORS) ||
           reader->options->one_processor || reader->dialect.grouping == SD_BY_PROCESSOR ||
           reader->dialect.grouping == SD_BY_INSTRUCTION;
}

#include "record/message.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

void sd_recorder_say(const char *format, ...) {
    char line[PATH_MAX] = "stackdist recorder: ";
    size_t length = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + length, sizeof line - length, format, arguments);
    va_end(arguments);
    length = strlen(line);
    line[length++] = '\n';
    syscall(SYS_write, STDERR_FILENO, line, length);
}

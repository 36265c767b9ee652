/* Where the program's code lies in memory. */
#ifndef SD_RECORD_MODULES_H
#define SD_RECORD_MODULES_H

#include "base/util.h"

/* Looks at the executable and its libraries, if any have been loaded since the last call. */
void sd_find_modules(void);

/* Whether the code is in an executable or a library that has an instrumented file. */
bool sd_is_instrumented(uintptr_t code);

/* The address as in the executable's file; 0 if the code is elsewhere. */
uint64_t sd_address_in_executable(uintptr_t code);

/* Whether the instrumented code calls another runtime than this one. */
bool sd_real_sanitizer_is_linked(void);

#endif

/* Memory, the clock and spelling, for every part of the program. */
#ifndef CLI_COMMON_SUPPORT_H
#define CLI_COMMON_SUPPORT_H

#include "cli/common/messages.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed memory, or the end of the program. */
void *allocate(size_t count, size_t size);
/* The same, keeping the contents and not zeroing the rest. */
void *reallocate(void *memory, size_t count, size_t size);

double seconds_now(void);

/* Spells 1234567 as "1,234,567". */
typedef struct grouped_text {
    char text[32];
} grouped_text;
grouped_text grouped(uint64_t number);

#endif

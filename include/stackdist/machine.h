/* The processor that this program runs on. */
#ifndef STACKDIST_MACHINE_H
#define STACKDIST_MACHINE_H

#include "stackdist/status.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The cores that this process may use, by its affinity mask and its cgroup's quota. */
STACKDIST_API size_t stackdist_usable_cores(void);

/* Writes the processor's model name, or else its architecture. */
STACKDIST_API void stackdist_processor_name(char *name, size_t capacity);

/* The instruction sets that this processor runs, counted from 0, best first; NULL past the last. */
STACKDIST_API const char *stackdist_isa_name(size_t index);

#ifdef __cplusplus
}
#endif
#endif

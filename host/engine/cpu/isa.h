/* Choosing an instruction set at run time. */
#ifndef SD_ENGINE_CPU_ISA_H
#define SD_ENGINE_CPU_ISA_H

#include "engine/cpu/steps.h"

typedef struct sd_isa {
    const char *name;
    const sd_cpu_steps *steps; /* NULL in a build for another architecture */
    bool (*runs_here)(void);
} sd_isa;

/* The instruction set called `name`, or the best one here if that is NULL or "auto". */
stackdist_status sd_choose_isa(const char *name, const sd_isa **isa, stackdist_error *error);

#endif

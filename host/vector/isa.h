/* Choosing an instruction set at run time. */
#ifndef SD_VECTOR_ISA_H
#define SD_VECTOR_ISA_H

#include "vector/steps.h"

/* Best first. */
typedef enum sd_isa { SD_AVX512, SD_AVX2, SD_NEON, SD_SCALAR, SD_ISA_COUNT } sd_isa;

/* Initialises an array, by sd_isa, with the address of each sd_ISA_name that this build has. */
#if defined(__x86_64__)
#define SD_FOR_EACH_ISA(name)                                                                      \
    [SD_AVX512] = &sd_avx512_##name, [SD_AVX2] = &sd_avx2_##name, [SD_SCALAR] = &sd_scalar_##name
#elif defined(__aarch64__)
#define SD_FOR_EACH_ISA(name) [SD_NEON] = &sd_neon_##name, [SD_SCALAR] = &sd_scalar_##name
#else
#define SD_FOR_EACH_ISA(name) [SD_SCALAR] = &sd_scalar_##name
#endif

/* The instruction set called `name`, or the best one here if that is NULL or "auto". */
stackdist_status sd_choose_isa(const char *name, sd_isa *isa, stackdist_error *error);

const char *sd_isa_name(size_t isa);

/* The same choice, as its loops. */
stackdist_status sd_choose_steps(const char *name, const sd_cpu_steps **steps,
                                 stackdist_error *error);

#endif

#include "vector/isa.h"

#include "base/ascii.h"
#include "stackdist/machine.h"

const char *sd_isa_name(size_t isa) {
    static const char *const names[SD_ISA_COUNT] = {"avx512", "avx2", "neon", "scalar"};
    return isa < SD_ISA_COUNT ? names[isa] : NULL;
}

static const sd_cpu_steps *steps_for(sd_isa isa) {
    static const sd_cpu_steps *const steps[SD_ISA_COUNT] = {SD_FOR_EACH_ISA(steps)};
    return steps[isa];
}

static bool runs_here(sd_isa isa) {
#ifdef __x86_64__
    /* These built-ins also ask whether the operating system saves the wide registers. */
    if (isa == SD_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
               __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
    if (isa == SD_AVX512)
        return runs_here(SD_AVX2) && __builtin_cpu_supports("avx512f") &&
               __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl");
#endif
    return steps_for(isa) != NULL;
}

const char *stackdist_isa_name(size_t index) {
    for (sd_isa isa = 0; isa < SD_ISA_COUNT; isa++)
        if (runs_here(isa) && index-- == 0)
            return sd_isa_name(isa);
    return NULL;
}

stackdist_status sd_choose_isa(const char *name, sd_isa *isa, stackdist_error *error) {
    if (!name || sd_same_word(name, "auto"))
        name = stackdist_isa_name(0);
    size_t index = 0;
    SD_TRY(sd_find_name("instruction set", name, sd_isa_name, &index, error));
    *isa = (sd_isa)index;
    if (!runs_here(*isa))
        return SD_FAIL(error, STACKDIST_ERROR_DEVICE,
                       "this processor cannot run %s; its best is %s", name, stackdist_isa_name(0));
    return STACKDIST_OK;
}

stackdist_status sd_choose_steps(const char *name, const sd_cpu_steps **steps,
                                 stackdist_error *error) {
    sd_isa isa = SD_SCALAR;
    SD_TRY(sd_choose_isa(name, &isa, error));
    *steps = steps_for(isa);
    return STACKDIST_OK;
}

#include "engine/cpu/isa.h"

#include <strings.h>

#include "base/util.h"
#include "stackdist/machine.h"

static bool always(void) {
    return true;
}

#ifdef __x86_64__
/* These built-ins also ask whether the operating system saves the wide registers. */
static bool has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
}

static bool has_avx512(void) {
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
}
#endif

/* Best first. */
static const sd_isa isas[] = {
#ifdef __x86_64__
    {"avx512", &sd_avx512_steps, has_avx512},
    {"avx2", &sd_avx2_steps, has_avx2},
#else
    {"avx512", NULL, NULL},
    {"avx2", NULL, NULL},
#endif
#ifdef __aarch64__
    {"neon", &sd_neon_steps, always},
#else
    {"neon", NULL, NULL},
#endif
    {"scalar", &sd_scalar_steps, always},
};

static bool usable(const sd_isa *isa) {
    return isa->steps && isa->runs_here();
}

static const char *known_name(size_t index) {
    return index < SD_COUNT_OF(isas) ? isas[index].name : NULL;
}

const char *stackdist_isa_name(size_t index) {
    for (size_t i = 0; i < SD_COUNT_OF(isas); i++)
        if (usable(&isas[i]) && index-- == 0)
            return isas[i].name;
    return NULL;
}

stackdist_status sd_choose_isa(const char *name, const sd_isa **isa, stackdist_error *error) {
    if (!name || strcasecmp(name, "auto") == 0)
        name = stackdist_isa_name(0);
    size_t index = 0;
    SD_TRY(sd_find_name("instruction set", name, known_name, &index, error));
    *isa = &isas[index];
    if (!usable(*isa))
        return SD_FAIL(error, STACKDIST_ERROR_DEVICE,
                       "this processor cannot run %s; its best is %s", name, stackdist_isa_name(0));
    return STACKDIST_OK;
}

/* The cpu solver's inner loop. Each instruction set has its own copy. */
#ifndef SD_NUMA_CPU_LANES_H
#define SD_NUMA_CPU_LANES_H

#include "numa/solver.h"

/* `scratch` is 64-byte aligned, and has SD_LANE_SCRATCH bytes for each column. */
typedef void sd_lane_solver(const sd_model *model, const sd_work *work, void *scratch);

enum { SD_LANE_SCRATCH = 64 * (3 * SD_PRICE_WORDS + 2) };

sd_lane_solver sd_scalar_lanes, sd_avx2_lanes, sd_avx512_lanes, sd_neon_lanes;

#endif

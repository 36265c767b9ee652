#define VECTOR_BYTES 16
#define SOLVER sd_neon_lanes
#include "numa/cpu/lanes_body.h"

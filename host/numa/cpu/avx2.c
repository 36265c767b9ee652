#define VECTOR_BYTES 32
#define SOLVER sd_avx2_lanes
#include "numa/cpu/lanes_body.h"

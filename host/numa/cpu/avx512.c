#define VECTOR_BYTES 64
#define SOLVER sd_avx512_lanes
#include "numa/cpu/lanes_body.h"

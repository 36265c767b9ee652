#define VECTOR_BYTES 8
#define SOLVER sd_scalar_lanes
#include "numa/cpu/lanes_body.h"

/* Prints the GPU tile shape as compiler options, for scripts/check-gpu-targets. */
#include <stdio.h>

#include "primitives/shape.h"

int main(void) {
    stackdist_device gpu = {.type = "gpu", .max_group_size = 256, .local_memory = 32 << 10};
    sd_shape shape;
    char definitions[256];
    if (sd_choose_shape(NULL, &gpu, &shape, NULL) != STACKDIST_OK)
        return 1;
    sd_define_shape(&shape, definitions, sizeof definitions);
    printf("-DGROUP=%zu %s\n", shape.group, definitions);
    return 0;
}

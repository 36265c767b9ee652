/* The loops of scan.h for AVX2 with BMI2. */
#include "scan/x86_block.h"

#define VECTOR_BYTES 32
#define SCANNER sd_avx2_scanner
#include "scan/scan_body.h"

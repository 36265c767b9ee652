/* The loops of scan.h for AVX-512 (F, BW, DQ and VL). */
#include "scan/x86_block.h"

#define VECTOR_BYTES 64
#define SCANNER sd_avx512_scanner
#include "scan/scan_body.h"

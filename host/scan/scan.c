#include "scan/scan.h"

#include "vector/isa.h"

stackdist_status sd_choose_scanner(const char *isa, const sd_scanner **scanner,
                                   stackdist_error *error) {
    static const sd_scanner *const scanners[SD_ISA_COUNT] = {SD_FOR_EACH_ISA(scanner)};
    sd_isa chosen = SD_SCALAR;
    SD_TRY(sd_choose_isa(isa, &chosen, error));
    *scanner = scanners[chosen];
    return STACKDIST_OK;
}

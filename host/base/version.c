#include "stackdist/status.h"

const char *stackdist_version(void) {
    return SD_VERSION;
}

#include "trace/bytes/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

stackdist_status sd_fail_temporary(stackdist_error *error) {
    return SD_FAIL(error, STACKDIST_ERROR_IO, "cannot use a temporary file in %s (TMPDIR): %s",
                   temporary_folder(), strerror(errno));
}

stackdist_status sd_open_temporary(int *descriptor, stackdist_error *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/stackdist-spool-XXXXXX", temporary_folder());
    *descriptor = mkostemp(path, O_CLOEXEC);
    if (*descriptor < 0)
        return sd_fail_temporary(error);
    unlink(path);
    return STACKDIST_OK;
}

stackdist_status sd_spool(sd_input *input, sd_file_source **copy, stackdist_error *error) {
    int descriptor = -1;
    SD_TRY(sd_open_temporary(&descriptor, error));
    SD_TRY(sd_adopt_descriptor(descriptor, copy, error));
    for (;;) {
        SD_TRY(sd_input_need(input, 1, error));
        if (sd_input_ended(input))
            return STACKDIST_OK;
        ssize_t written = write(descriptor, input->at, sd_input_available(input));
        if (written < 0 && errno == EINTR)
            continue;
        if (written < 0)
            return sd_fail_temporary(error);
        input->at += written;
        (*copy)->size += (uint64_t)written;
    }
}

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/util.h"
#include "trace/bytes/source.h"

enum { POLL_MILLISECONDS = 100, PIPE_BYTES = 1 << 20 };

static stackdist_status read_file(sd_source *source, char *data, size_t capacity, size_t *got,
                                  stackdist_error *error) {
    sd_file_source *file = (sd_file_source *)source;
    while (!atomic_load(&file->abandoned)) {
        struct pollfd waiting = {.fd = file->descriptor, .events = POLLIN};
        if (!file->regular && poll(&waiting, 1, POLL_MILLISECONDS) <= 0)
            continue;
        ssize_t result = read(file->descriptor, data, SD_MIN(capacity, file->left));
        if (result >= 0) {
            *got = (size_t)result;
            file->left -= *got;
            source->file_bytes += (double)result;
            return STACKDIST_OK;
        }
        if (errno != EINTR && errno != EAGAIN)
            return SD_FAIL(error, STACKDIST_ERROR_IO, "cannot read: %s", strerror(errno));
    }
    return SD_FAIL(error, STACKDIST_ERROR_IO, "closed while being read");
}

static void close_file(sd_source *source) {
    sd_file_source *file = (sd_file_source *)source;
    if (file->owns_descriptor && file->descriptor >= 0)
        close(file->descriptor);
    free(file);
}

static stackdist_status open_descriptor(sd_file_source *file, const char *path,
                                        stackdist_error *error) {
    file->owns_descriptor = strcmp(path, "-") != 0;
    file->descriptor = file->owns_descriptor ? open(path, O_RDONLY | O_CLOEXEC) : STDIN_FILENO;
    struct stat facts;
    if (file->descriptor < 0 || fstat(file->descriptor, &facts) != 0)
        return SD_FAIL(error, STACKDIST_ERROR_IO, "cannot open: %s", strerror(errno));
    if (S_ISDIR(facts.st_mode))
        return SD_FAIL(error, STACKDIST_ERROR_IO, "this is a folder, not a trace");
    file->left = UINT64_MAX;
    file->regular = S_ISREG(facts.st_mode);
    file->base.may_stall = !file->regular;
    file->size = file->regular ? (uint64_t)facts.st_size : 0;
#ifdef F_SETPIPE_SZ
    /* With the default 64 KiB, the two ends of a pipe mostly wait for each other. */
    if (S_ISFIFO(facts.st_mode))
        fcntl(file->descriptor, F_SETPIPE_SZ, PIPE_BYTES);
#endif
    return STACKDIST_OK;
}

stackdist_status sd_open_file(const char *path, sd_file_source **file, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*file, 1, error));
    (*file)->base = (sd_source){.read = read_file, .close = close_file};
    stackdist_status status = open_descriptor(*file, path, error);
    if (status != STACKDIST_OK) {
        close_file(&(*file)->base);
        *file = NULL;
    }
    return status;
}

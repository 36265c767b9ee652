#include "mpi/messages.h"

#include <mpi.h>

#include "base/memory.h"

/* MPI counts in ints, so everything goes in pieces. They are small enough that ordinary traces, and
 * the tests, need several. */
enum { PIECE_BYTES = 1 << 20 };

int sd_own_rank(void) {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int sd_rank_count(void) {
    int count = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    return count;
}

static int if_there(int rank, bool wanted) {
    return wanted && rank >= 0 && rank < sd_rank_count() ? rank : MPI_PROC_NULL;
}

stackdist_status sd_shift(const sd_bytes *out, int to, sd_bytes *in, int from,
                          stackdist_error *error) {
    uint64_t out_length = out->length;
    uint64_t in_length = 0;
    MPI_Sendrecv(&out_length, 1, MPI_UINT64_T, if_there(to, true), 0, &in_length, 1, MPI_UINT64_T,
                 if_there(from, true), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    SD_TRY(SD_RESERVE(in->data, in->capacity, in_length + 1, error));
    in->length = in_length;
    for (size_t done = 0; done < SD_MAX(out_length, in_length); done += PIECE_BYTES) {
        size_t sent = SD_MIN(done, out_length);
        size_t received = SD_MIN(done, in_length);
        MPI_Sendrecv(out->data ? out->data + sent : NULL,
                     (int)SD_MIN(out_length - sent, PIECE_BYTES), MPI_BYTE,
                     if_there(to, sent < out_length), 0, in->data + received,
                     (int)SD_MIN(in_length - received, PIECE_BYTES), MPI_BYTE,
                     if_there(from, received < in_length), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
    return STACKDIST_OK;
}

void sd_sum_to_first(uint64_t *values, size_t count) {
    const size_t piece = PIECE_BYTES / sizeof *values;
    for (size_t done = 0; done < count; done += piece)
        MPI_Reduce(sd_own_rank() == 0 ? MPI_IN_PLACE : values + done, values + done,
                   (int)SD_MIN(count - done, piece), MPI_UINT64_T, MPI_SUM, 0, MPI_COMM_WORLD);
}

static uint64_t reduced(uint64_t value, MPI_Op operation) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, operation, MPI_COMM_WORLD);
    return value;
}

uint64_t sd_sum_of_all(uint64_t value) {
    return reduced(value, MPI_SUM);
}

uint64_t sd_max_of_all(uint64_t value) {
    return reduced(value, MPI_MAX);
}

uint64_t sd_sum_of_earlier(uint64_t value) {
    uint64_t inclusive = 0;
    MPI_Scan(&value, &inclusive, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    return inclusive - value;
}

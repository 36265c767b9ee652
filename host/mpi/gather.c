#include "mpi/gather.h"

#include <stdlib.h>

#include "mpi/messages.h"

/* Every hit was counted by one rank, and only rank 0 has seen every key. */
static stackdist_status gather_by_keys(sd_segment *segment, uint64_t max_size, uint64_t references,
                                       stackdist_curve **curve, stackdist_error *error) {
    sd_engine *engine = segment->engine;
    if (engine->kind->flush)
        SD_TRY(engine->kind->flush(engine, error));
    size_t bin_count = sd_max_of_all(SD_MAX(engine->histogram.bin_count, 1));
    SD_TRY(sd_histogram_open(&engine->histogram, 0, bin_count - 1, error));
    SD_TRY(sd_curve_from_histogram(&engine->histogram, max_size, segment->warmup_misses, curve,
                                   error));
    sd_sum_to_first((*curve)->values.data, bin_count);
    (*curve)->references = references;
    return STACKDIST_OK;
}

static stackdist_status merge_steps(sd_byte_tally *tally, sd_bytes *out, sd_bytes *in,
                                    stackdist_error *error) {
    size_t count = 0;
    const sd_curve_step *own = sd_byte_tally_steps(tally, &count);
    SD_TRY(sd_bytes_append(out, own, sd_own_rank() > 0 ? count * sizeof *own : 0, error));
    if (sd_own_rank() > 0)
        return sd_shift(out, 0, in, -1, error);
    for (int from = 1; from < sd_rank_count(); from++) {
        SD_TRY(sd_shift(out, -1, in, from, error));
        SD_TRY(sd_byte_tally_merge(tally, (const sd_curve_step *)in->data, in->length / sizeof *own,
                                   error));
    }
    return STACKDIST_OK;
}

static stackdist_status gather_by_bytes(sd_byte_tally *tally, stackdist_curve **curve,
                                        stackdist_error *error) {
    stackdist_byte_totals *totals = &tally->totals;
    if (sd_max_of_all(tally->bytes_ever) > (uint64_t)INT64_MAX / (uint64_t)sd_rank_count())
        return SD_FAIL(error, STACKDIST_ERROR_LIMIT,
                       "the objects' sizes could add up to more than 2^63 bytes");
    uint64_t *sums[] = {&tally->references, &tally->distinct_keys, &totals->requested_bytes,
                        &totals->distinct_bytes, &totals->shrinks};
    for (size_t i = 0; i < SD_COUNT_OF(sums); i++)
        *sums[i] = sd_sum_of_all(*sums[i]);
    tally->deepest = sd_max_of_all(tally->deepest);
    totals->largest_object = sd_max_of_all(totals->largest_object);
    sd_bytes out = {0};
    sd_bytes in = {0};
    stackdist_status status = merge_steps(tally, &out, &in, error);
    free(out.data);
    free(in.data);
    return status == STACKDIST_OK ? sd_byte_tally_curve(tally, curve, error) : status;
}

stackdist_status sd_gather_curve(sd_segment *segment, uint64_t max_size, uint64_t references,
                                 stackdist_curve **curve, stackdist_error *error) {
    if (segment->by_bytes)
        return gather_by_bytes(&segment->tally, curve, error);
    return gather_by_keys(segment, max_size, references, curve, error);
}

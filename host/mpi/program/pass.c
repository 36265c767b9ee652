#include "mpi/program/pass.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "mpi/gather.h"
#include "mpi/messages.h"
#include "mpi/program/share.h"
#include "trace/trace.h"

const char *sd_fixup_name(size_t index) {
    return index == SD_PIPELINED ? "pipelined" : index == SD_POSTFIX ? "postfix" : NULL;
}

/* Which of a share's references count. */
typedef struct bounds {
    uint64_t warmup;
    uint64_t limit;
} bounds;

/* --limit and --warmup count from the start of the trace, so each rank first counts its own share.
 * A bad record may lie past the limit, and matters only if the second reading meets it. */
static stackdist_status find_bounds(sd_run *run, const sd_measurement *measured, bounds *within,
                                    stackdist_error *error) {
    uint64_t limit = measured->reading.limit ? measured->reading.limit : UINT64_MAX;
    uint64_t warmup = measured->options.warmup;
    uint64_t before = 0;
    if (limit != UINT64_MAX || warmup != 0) {
        stackdist_trace_options counting = measured->reading;
        counting.notes = (stackdist_notes){0};
        counting.limit = 0;
        sd_share own;
        SD_TRY(sd_open_share(run, measured->input, &counting, &own, error));
        before = sd_sum_of_earlier(sd_count_share(&own, limit < UINT64_MAX ? limit : warmup));
    }
    *within = (bounds){warmup - SD_MIN(warmup, before), limit - SD_MIN(limit, before)};
    return STACKDIST_OK;
}

static stackdist_status simulate(sd_run *run, sd_share *own, sd_segment *segment, bounds within,
                                 stackdist_error *error) {
    sd_input *in = own->in;
    while (!own->empty && within.limit > 0 && sd_next_batch(run, in)) {
        uint64_t done = in->references - in->batch->count;
        sd_pending references = {.keys = (uint64_t *)in->batch->keys,
                                 .sizes = (uint64_t *)in->batch->sizes,
                                 .count = in->batch->count};
        references.warm_count =
            SD_MIN(references.count, within.warmup - SD_MIN(within.warmup, done));
        SD_TRY(sd_segment_push(segment, &references, error));
        stackdist_trace_prefer_batch_size(in->trace, segment->engine->batch_size);
    }
    return sd_pass_error(&run->failure, error);
}

static stackdist_status check_total(const sd_measurement *measured, uint64_t references,
                                    stackdist_error *error) {
    if (references > measured->options.warmup)
        return STACKDIST_OK;
    /* Rank 0 says so; the others wait for the job to end. */
    if (sd_own_rank() > 0)
        MPI_Barrier(MPI_COMM_WORLD);
    return SD_FAIL(error, STACKDIST_ERROR_INPUT, "%s: the trace has no references%s",
                   measured->input->name, references ? " after the --warmup" : "");
}

static stackdist_status send_warnings(sd_run *run, const sd_input *in, sd_bytes *out,
                                      sd_bytes *received, stackdist_error *error) {
    for (const sd_message *each = run->messages; each < run->messages + run->message_count; each++)
        if (sd_own_rank() > 0 && each->shown.is_warning && each->input == in)
            SD_TRY(sd_bytes_append(out, each->shown.text, strlen(each->shown.text) + 1, error));
    if (sd_own_rank() > 0)
        return sd_shift(out, 0, received, -1, error);
    for (int from = 1; from < sd_rank_count(); from++) {
        SD_TRY(sd_shift(out, -1, received, from, error));
        const char *texts = (const char *)received->data;
        for (size_t at = 0; at < received->length; at += strlen(texts + at) + 1)
            sd_keep_message(run, texts + at);
    }
    return STACKDIST_OK;
}

/* The first rank's result carries every rank's warnings, and its counts of rows left out. */
static stackdist_status gather_caveats(sd_run *run, sd_input *in, stackdist_error *error) {
    sd_bytes out = {0};
    sd_bytes received = {0};
    stackdist_status status = send_warnings(run, in, &out, &received, error);
    free(out.data);
    free(received.data);
    if (status == STACKDIST_OK)
        sd_sum_to_first(in->left_out, SD_MAX_LEFT_OUT);
    return status;
}

static stackdist_status pass(sd_run *run, sd_measurement *measured, sd_fixup fixup,
                             sd_segment *segment, stackdist_error *error) {
    double start = sd_seconds_now();
    const stackdist_profiler_options *options = &measured->options;
    sd_input *in = measured->input;
    bounds within;
    sd_share own;
    SD_TRY(find_bounds(run, measured, &within, error));
    measured->reading.limit = measured->reading.limit ? within.limit : 0;
    SD_TRY(sd_open_share(run, in, &measured->reading, &own, error));
    SD_TRY(sd_fit_sizes(run, measured, error));
    SD_TRY(
        sd_segment_start(segment, options, sd_own_rank() == 0, run->wants & SD_CROSS_CHECK, error));
    SD_TRY(simulate(run, &own, segment, within, error));
    if (sd_own_rank() > 0 && sd_trace_lacked_a_size(in->trace))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "%s: an object's size is unknown, and its last known size may be in another "
                       "rank's part; use stackdist for this trace",
                       in->name);
    uint64_t references = sd_sum_of_all(in->references);
    SD_TRY(check_total(measured, references, error));
    double simulated = sd_seconds_now();

    uint64_t bytes_sent = 0;
    SD_TRY(sd_fix_up(fixup, segment, in->trace, &bytes_sent, error));
    bytes_sent = sd_sum_of_all(bytes_sent);
    double fixing = sd_seconds_now() - simulated;
    const sd_engine *engine = segment->engine;
    stackdist_curve *curve = NULL;
    stackdist_status status = sd_gather_curve(
        segment, engine->max_size < UINT32_MAX ? engine->max_size : options->max_size,
        references - options->warmup, &curve, error);
    sd_keep_curve(measured, 0, curve);
    SD_TRY(status);
    measured->engine = engine->kind->name;
    measured->hardware = sd_arena_format(&run->arena, "%s", engine->hardware);
    double seconds = sd_seconds_now() - start;
    sd_tell(run, "%d ranks, %s fix-up: %.3f s of %.3f s (%.1f%%), %s bytes sent", sd_rank_count(),
            sd_fixup_name(fixup), fixing, seconds, 100 * fixing / seconds,
            sd_grouped(bytes_sent).text);
    SD_TRY(sd_finish_input(run, in, error));
    return gather_caveats(run, in, error);
}

stackdist_status sd_pass_across_ranks(sd_run *run, sd_measurement *measured, sd_fixup fixup,
                                      stackdist_error *error) {
    sd_segment segment = {0};
    stackdist_status status = pass(run, measured, fixup, &segment, error);
    sd_segment_release(&segment);
    return status;
}

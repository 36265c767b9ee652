/* stackdist-mpi: `stackdist curve`, with the trace cut in time among MPI ranks. */
#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/files.h"
#include "cli/curve/report.h"
#include "mpi/fixup.h"
#include "mpi/gather.h"
#include "mpi/messages.h"
#include "mpi/program/share.h"

static struct {
    const char *fixup_name;
    sd_fixup fixup;
    char device[24];
} job = {.fixup_name = "pipelined"};

/* Which of a share's references count. */
typedef struct bounds {
    uint64_t warmup;
    uint64_t limit;
} bounds;

static share open_own(const char *path, const stackdist_trace_options *reading) {
    return pieces.count > 0 ? open_pieces(reading) : open_part(path, reading);
}

/* --limit and --warmup count from the start of the trace, so each rank first counts its own share.
 * A bad record may lie past the limit, and matters only if the second reading meets it. */
static bounds find_bounds(const char *path, const curve_request *request) {
    uint64_t limit = request->reading.limit ? request->reading.limit : UINT64_MAX;
    uint64_t warmup = request->engine.warmup;
    if (limit == UINT64_MAX && warmup == 0)
        return (bounds){0, limit};
    stackdist_trace_options counting = request->reading;
    counting.notes = (stackdist_notes){0};
    counting.limit = 0;
    uint64_t before = sd_sum_of_earlier(
        count_share(open_own(path, &counting), limit < UINT64_MAX ? limit : warmup));
    return (bounds){warmup - SD_MIN(warmup, before), limit - SD_MIN(limit, before)};
}

static uint64_t simulate(share *own, sd_segment *segment, bounds within) {
    uint64_t done = 0;
    own->empty |= within.limit == 0;
    while (next_of_share(own)) {
        const stackdist_batch *batch = own->in.batch;
        sd_pending references = {.keys = (uint64_t *)batch->keys,
                                 .sizes = (uint64_t *)batch->sizes,
                                 .count = batch->count};
        references.warm_count =
            SD_MIN(references.count, within.warmup - SD_MIN(within.warmup, done));
        check(sd_segment_push(segment, &references, &failure));
        stackdist_trace_prefer_batch_size(own->in.trace, segment->engine->batch_size);
        done += references.count;
    }
    return done;
}

static void check_total(const measurement *measured, uint64_t references) {
    if (references > measured->warmup)
        return;
    /* Rank 0 says so; the others wait for the job to end. */
    if (sd_own_rank() > 0)
        MPI_Barrier(MPI_COMM_WORLD);
    fail(EXIT_FAILED, "%s: the trace has no references%s", measured->path,
         references ? " after the --warmup" : "");
}

static stackdist_status attempt_in_parts(measurement *measured, const curve_request *request) {
    double start = seconds_now();
    bounds within = find_bounds(measured->path, request);
    stackdist_trace_options reading = request->reading;
    stackdist_profiler_options options = request->engine;
    reading.limit = request->reading.limit ? within.limit : 0;
    share own = open_own(measured->path, &reading);
    fit_sizes(measured, request, &own.in, &options);

    sd_segment segment;
    check(sd_segment_start(&segment, &options, sd_own_rank() == 0, request->cross_check, &failure));
    uint64_t references = sd_sum_of_all(simulate(&own, &segment, within));
    check_total(measured, references);
    double simulated = seconds_now();

    uint64_t bytes_sent = 0;
    check(sd_fix_up(job.fixup, &segment, own.in.trace, &bytes_sent, &failure));
    bytes_sent = sd_sum_of_all(bytes_sent);
    double fixed = seconds_now();
    stackdist_curve_destroy(measured->curve);
    uint64_t max_size =
        segment.engine->max_size < UINT32_MAX ? segment.engine->max_size : options.max_size;
    check(sd_gather_curve(&segment, max_size, references - measured->warmup, &measured->curve,
                          &failure));
    describe_measurement(measured, &own.in, segment.engine->kind->name, segment.engine->hardware);
    if (sd_own_rank() == 0)
        note("%d ranks, %s fix-up: %.3f s of %.3f s (%.1f%%), %s bytes sent", sd_rank_count(),
             job.fixup_name, fixed - simulated, seconds_now() - start,
             100 * (fixed - simulated) / (seconds_now() - start), grouped(bytes_sent).text);
    sd_segment_release(&segment);
    close_input(&own.in);
    return STACKDIST_OK;
}

/* The ranks on one machine share its cores, and take its GPUs in turn. */
static void share_the_machine(curve_request *request) {
    MPI_Comm machine = MPI_COMM_NULL;
    int neighbours = 1;
    int place = 0;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_rank(machine, &place);
    MPI_Comm_free(&machine);
    if (request->reading.threads == 0)
        request->reading.threads = SD_MAX(stackdist_usable_cores() / (size_t)neighbours, 1);
    share_hardware(&request->engine, &request->reading);
    if (request->engine.device || !stackdist_engine_uses_opencl(request->engine.engine))
        return;
    stackdist_devices *devices = NULL;
    size_t gpus[64];
    size_t count = 0;
    check(stackdist_devices_list(&devices, &failure));
    for (size_t i = 0; stackdist_devices_at(devices, i) && count < COUNT_OF(gpus); i++)
        if (strcmp(stackdist_devices_at(devices, i)->type, "gpu") == 0)
            gpus[count++] = i;
    stackdist_devices_destroy(devices);
    if (count > 0) {
        snprintf(job.device, sizeof job.device, "%zu", gpus[(size_t)place % count]);
        request->engine.device = job.device;
    }
}

/* These need the whole trace in one place. */
static void refuse_models(const arguments *line, const curve_request *request) {
    static const char *const names[] = {"--writebacks", "--sample-rate", "--sample-keys",
                                        "--repack", "--max-object-size"};
    const char *refused = wants_opt(request) ? "--policy opt" : NULL;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        refused = option_given(line, names[i]) ? names[i] : refused;
    if (refused)
        fail(EXIT_USAGE, "%s does not run across ranks; use stackdist curve", refused);
}

static const char *fixup_name(size_t index) {
    return index == SD_PIPELINED ? "pipelined" : index == SD_POSTFIX ? "postfix" : NULL;
}

static void run(arguments *line) {
    curve_run curves = {.relayed = true};
    option_heading(line, "Ranks");
    option_text(line, "--fixup METHOD", &job.fixup_name, "pipelined (default) or postfix");
    parse_curve_arguments(line, &curves);
    refuse_models(line, &curves.request);
    job.fixup = (sd_fixup)parse_choice("--fixup", job.fixup_name, fixup_name);
    share_the_machine(&curves.request);
    curves.request.attempt = attempt_in_parts;
    if (sd_own_rank() > 0)
        curves.request.engine.notes = (stackdist_notes){0};
    run_curves(line, &curves, line->operand_count, sd_own_rank() == 0);
}

/* Only a run that succeeds gets here. One that fails exits without it, and mpirun ends the job. */
static void finalize(void) {
    MPI_Finalize();
}

int main(int argc, char **argv) {
    static const command curve = {
        .name = "curve",
        .operands = "TRACE...",
        .details =
            "As stackdist curve, and with the same result, but run by mpirun as stackdist-mpi. "
            "Each rank reads its own part of the trace, which every rank must be able to open.",
        .examples = "  mpirun -n 4 stackdist-mpi curve trace.u64 --csv\n"
                    "  mpirun -n 8 stackdist-mpi curve day-*.zst --pieces --fixup postfix\n",
        .run = run,
    };
    int threading = 0;
    stackdist_devices_prepare_environment();
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
    atexit(finalize);
    another_process_speaks = sd_own_rank() > 0;
    if (argc < 2 || strcmp(argv[1], curve.name) != 0)
        fail(EXIT_USAGE, "stackdist-mpi has one command; see 'stackdist-mpi curve --help'");
    arguments line = {.command = &curve, .words = argv + 2};
    run(&line);
    /* A rank that fails ends the job, and rank 0's files must then not appear. */
    MPI_Barrier(MPI_COMM_WORLD);
    finish_files();
    return EXIT_OK;
}

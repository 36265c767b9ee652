#include "mpi/program/share.h"

#include "mpi/messages.h"
#include "trace/trace.h"

static share start_share(const stackdist_trace_options *options) {
    share own = {.path_count = 1, .options = *options, .next_path = 1};
    own.options.may_be_empty = true;
    own.options.map_file = false;
    return own;
}

share open_part(const char *path, const stackdist_trace_options *options) {
    share own = start_share(options);
    own.options.part = (uint64_t)sd_own_rank();
    own.options.part_count = (uint64_t)sd_rank_count();
    own.in = open_input(path, &own.options);
    return own;
}

/* Equal for pieces whose keys mean the same. */
static uint64_t reading_of(const input *in) {
    uint64_t format = 0;
    while (strcmp(stackdist_format_name(format), in->facts->format) != 0)
        format++;
    return sd_hash(in->facts->block_size, 4 * format + 2 * (uint64_t)in->facts->has_object_sizes +
                                              sd_trace_sink(in->trace)->has_volumes);
}

static void check_same_reading(const input *in, const char *path, uint64_t reading) {
    if (reading_of(in) != reading)
        fail(EXIT_FAILED, "%s is not in the same format as the other pieces", path);
}

share open_pieces(const char *const *paths, size_t path_count,
                  const stackdist_trace_options *options) {
    size_t rank = (size_t)sd_own_rank();
    size_t ranks = (size_t)sd_rank_count();
    size_t first = sd_divide_up(path_count * rank, ranks);
    share own = start_share(options);
    own.path_count = sd_divide_up(path_count * (rank + 1), ranks) - first;
    own.empty = own.path_count == 0;
    own.paths = own.empty ? paths : paths + first;
    if (own.empty)
        own.options.notes = (stackdist_notes){0};
    own.in = open_input(own.paths[0], &own.options);
    uint64_t own_reading = reading_of(&own.in);
    check_same_reading(&own.in, own.paths[0], sd_sum_of_all(rank == 0 ? own_reading : 0));
    return own;
}

static void open_next_piece(share *own) {
    input next = open_input(own->paths[own->next_path++], &own->options);
    check_same_reading(&next, own->paths[own->next_path - 1], reading_of(&own->in));
    sd_hand_over_names(sd_trace_sink(next.trace), sd_trace_sink(own->in.trace));
    close_input(&own->in);
    own->in = next;
}

static stackdist_status read_share(share *own, bool *more) {
    for (*more = false; !own->empty;) {
        SD_TRY(stackdist_trace_read(own->in.trace, &own->in.batch, &failure));
        *more = own->in.batch->count > 0;
        own->in.references += own->in.batch->count;
        if (*more || own->next_path == own->path_count ||
            (own->options.limit && own->options.limit == own->in.references))
            break;
        own->options.limit -= own->options.limit ? own->in.references : 0;
        open_next_piece(own);
    }
    return STACKDIST_OK;
}

bool next_of_share(share *own) {
    bool more = false;
    check(read_share(own, &more));
    return more;
}

uint64_t count_share(share own, uint64_t most) {
    uint64_t count = 0;
    bool more = true;
    while (count < most && read_share(&own, &more) == STACKDIST_OK && more)
        count += own.in.batch->count;
    close_input(&own.in);
    return count;
}

#include "mpi/program/share.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "mpi/messages.h"
#include "trace/trace.h"

/* Every rank looks at every file up to this size. */
enum { LARGEST_EMPTY_FILE = 64 << 10 };

static stackdist_trace_options for_a_share(const stackdist_trace_options *options) {
    stackdist_trace_options own = *options;
    own.may_be_empty = true;
    own.map_file = false;
    return own;
}

share open_part(const char *path, const stackdist_trace_options *options) {
    stackdist_trace_options own = for_a_share(options);
    own.part = (uint64_t)sd_own_rank();
    own.part_count = (uint64_t)sd_rank_count();
    return (share){.in = open_input(path, &own)};
}

static bool is_empty(const char *path, const stackdist_trace_options *options) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISREG(facts.st_mode) &&
           facts.st_size < LARGEST_EMPTY_FILE && sd_would_pass_over(path, options);
}

/* A file without records shows no format, so no rank should be left with only such files. */
static path_list pieces_with_data(const stackdist_trace_options *options) {
    const char **paths = allocate(pieces.count, sizeof *paths);
    size_t count = 0;
    for (size_t i = 0; i < pieces.count; i++)
        if (!is_empty(pieces.paths[i], options) || (count == 0 && i + 1 == pieces.count))
            paths[count++] = pieces.paths[i];
    return (path_list){paths, count};
}

share open_pieces(const stackdist_trace_options *options) {
    size_t rank = (size_t)sd_own_rank();
    size_t ranks = (size_t)sd_rank_count();
    path_list all = pieces_with_data(options);
    size_t first = sd_divide_up(all.count * rank, ranks);
    path_list files = {all.paths + first, sd_divide_up(all.count * (rank + 1), ranks) - first};
    stackdist_trace_options reading = for_a_share(options);
    share own = {.empty = files.count == 0};
    if (own.empty) {
        files = (path_list){all.paths, 1};
        reading.notes = (stackdist_notes){0};
    }
    own.in = open_files(files, &reading);
    uint64_t kind = sd_kind_of_keys(sd_trace_dialect(own.in.trace), options->fields);
    if (kind != sd_sum_of_all(rank == 0 ? kind : 0))
        fail(EXIT_FAILED, "%s is not in the same format as the other pieces", files.paths[0]);
    free((void *)all.paths);
    return own;
}

static stackdist_status read_share(share *own, bool *more) {
    if (!own->empty)
        SD_TRY(stackdist_trace_read(own->in.trace, &own->in.batch, &failure));
    *more = !own->empty && own->in.batch->count > 0;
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

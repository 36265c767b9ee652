#include "cli/common/input.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/files.h"

void check_later_traces(const arguments *line) {
    for (size_t i = 1; i < line->operand_count; i++)
        if (strcmp(line->operands[i], "-") != 0 && access(line->operands[i], R_OK) != 0)
            fail(EXIT_FAILED, "%s: cannot open: %s", line->operands[i], strerror(errno));
}

static path_list files_of(const char *const *path) {
    return pieces.count > 0 ? pieces : (path_list){path, 1};
}

static bool is_regular(const char *path) {
    struct stat facts;
    return strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
}

bool can_be_read_again(const char *path) {
    path_list files = files_of(&path);
    for (size_t i = 0; i < files.count; i++)
        if (!is_regular(files.paths[i]))
            return false;
    return true;
}

static void refuse_repeats(path_list files) {
    for (size_t i = 0; i < files.count; i++)
        for (size_t other = 0; other < i; other++)
            if (strcmp(files.paths[i], files.paths[other]) == 0 && !is_regular(files.paths[i]))
                fail(EXIT_USAGE, "%s is given twice, and can be read only once", files.paths[i]);
}

void refuse_repeated_pipes(const arguments *line) {
    refuse_repeats((path_list){(const char *const *)line->operands, line->operand_count});
}

static void fail_mapped_read(int signal_number) {
    (void)signal_number;
    static const char message[] =
        "stackdist: the trace was cut short, or its disk failed, while it was being read\n";
    discard_unfinished_files();
    ssize_t ignored = write(STDERR_FILENO, message, sizeof message - 1);
    (void)ignored;
    _exit(EXIT_FAILED);
}

input open_files(path_list files, const stackdist_trace_options *options) {
    refuse_repeats(files);
    sigaction(SIGBUS, &(struct sigaction){.sa_handler = fail_mapped_read}, NULL);
    input in = {0};
    check(stackdist_trace_open_pieces(files.paths, files.count, options, &in.trace, &failure));
    in.facts = stackdist_trace_describe(in.trace);
    return in;
}

input open_input(const char *path, const stackdist_trace_options *options) {
    return open_files(files_of(&path), options);
}

bool next_batch(input *in) {
    check(stackdist_trace_read(in->trace, &in->batch, &failure));
    in->batch_used = 0;
    in->references += in->batch->count;
    show_progress(in->references, in->batch->progress);
    return in->batch->count > 0;
}

size_t read_keys(input *in, size_t count) {
    if (count > in->capacity) {
        in->keys = reallocate(in->keys, count, sizeof *in->keys);
        in->sizes = reallocate(in->sizes, count, sizeof *in->sizes);
        in->capacity = count;
    }
    size_t got = 0;
    while (got < count && ((in->batch && in->batch_used < in->batch->count) || next_batch(in))) {
        size_t left = in->batch->count - in->batch_used;
        size_t taken = left < count - got ? left : count - got;
        memcpy(in->keys + got, in->batch->keys + in->batch_used, taken * sizeof *in->keys);
        if (in->batch->sizes)
            memcpy(in->sizes + got, in->batch->sizes + in->batch_used, taken * sizeof *in->sizes);
        in->batch_used += taken;
        got += taken;
    }
    return got;
}

void need_object_sizes(const input *in, const char *wish) {
    if (!in->facts->has_object_sizes)
        fail(EXIT_USAGE, "%s: %s needs objects with sizes, and read as %s this trace has none%s",
             in->facts->name, wish, in->facts->format,
             in->facts->block_size
                 ? ""
                 : "; give a --size-column, or a --block-size if its keys are addresses");
}

void close_input(input *in) {
    clear_progress();
    stackdist_trace_close(in->trace);
    free(in->keys);
    free(in->sizes);
    *in = (input){0};
}

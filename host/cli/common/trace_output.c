#include "cli/common/trace_output.h"

#include <strings.h>
#include <unistd.h>

#include "cli/common/files.h"

void declare_writing_options(arguments *line, output *out, stackdist_writer_options *options) {
    static char codecs[128];
    *options = (stackdist_writer_options)STACKDIST_WRITER_OPTIONS_INIT;
    declare_output_file(line, out);
    option_text(line, "--to FORMAT", &options->format,
                "text, u64, csv or oracle-general (default: by the file's name, else text)");
    option_text(line, "--compress NAME", &options->codec,
                with_names(codecs, sizeof codecs, "by the file's ending (default), none, ",
                           stackdist_codec_name));
}

static bool is_other_than(const char *name, const char *plain) {
    return name && strcasecmp(name, plain) != 0;
}

stackdist_writer *start_writer(const output *out, stackdist_writer_options *options) {
    stackdist_writer *writer = NULL;
    options->file_name = out->path;
    check(stackdist_writer_create(out->file, options, &writer, &failure));
    bool binary =
        (is_other_than(options->format, "text") && is_other_than(options->format, "csv")) ||
        is_other_than(options->codec, "none");
    if (binary && isatty(fileno(out->file)))
        fail(EXIT_USAGE, "the output is binary; give -o FILE, or a pipe");
    return writer;
}

/* The program knows the file's name, and the library does not. */
static void check_output(const output *out, stackdist_status status) {
    check_written(out->file);
    check(status);
}

void write_references(const output *out, stackdist_writer *writer, const stackdist_batch *batch) {
    check_output(out, stackdist_writer_write(writer, batch, &failure));
}

void finish_writer(const output *out, stackdist_writer *writer) {
    check_output(out, stackdist_writer_finish(writer, &failure));
    stackdist_writer_destroy(writer);
}

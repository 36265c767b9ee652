#include <string.h>

#include "cli/commands/commands.h"
#include "cli/common/input.h"
#include "cli/common/trace_output.h"

static void run(arguments *line) {
    stackdist_trace_options reading;
    stackdist_writer_options writing;
    output out = {0};
    declare_writing_options(line, &out, &writing);
    declare_input_options(line, &reading);
    parse_arguments(line);
    open_output(line, &out);

    reading.fields = STACKDIST_FIELD_SIZES | STACKDIST_FIELD_OPERATIONS |
                     STACKDIST_FIELD_PROCESSORS | STACKDIST_FIELD_NAMES;
    input in = open_input(line->operands[0], &reading);
    writing.source = in.trace;
    stackdist_writer *writer = start_writer(&out, &writing);
    const char *format = stackdist_writer_format(writer);
    if (out.path && !writing.format)
        note("%s: writing as %s; --to picks the format", out.path, format);
    if (in.facts->has_object_sizes && (strcmp(format, "text") == 0 || strcmp(format, "u64") == 0))
        note("%s does not keep the objects' sizes; csv and oracle-general do", format);
    while (next_batch(&in))
        write_references(&out, writer, in.batch);
    finish_writer(&out, writer);
    close_input(&in);
}

const command convert_command = {
    .name = "convert",
    .operands = "TRACE",
    .summary = "rewrite a trace as text, u64, CSV or oracleGeneral",
    .details =
        "Writes the trace's references, after any filters and with addresses as blocks, so "
        "that the result has the same curve. CSV keeps sizes, operations and processors, and "
        "oracleGeneral keeps sizes. Timestamps are not kept.",
    .examples = "  stackdist convert disk.msr.gz --ops read -o disk.oracleGeneral.zst\n"
                "  stackdist convert run.lackey --to csv --limit 10\n",
    .run = run,
};

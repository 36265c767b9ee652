#include "cli/common/input_options.h"

/* In the order of their bits. */
static const char *operation_name(size_t index) {
    static const char *const names[] = {"read", "write", "fetch"};
    return index < COUNT_OF(names) ? names[index] : NULL;
}

static void keep_operations(void *target, const char *list) {
    stackdist_trace_options *options = target;
    number_list kept = split_choices("--ops", list, operation_name);
    options->operations = 0;
    for (size_t i = 0; i < kept.count; i++)
        options->operations |= 1U << kept.items[i];
}

static void keep_processor(void *target, const char *number) {
    stackdist_trace_options *options = target;
    options->one_processor = true;
    options->processor = parse_count("--cpu", number);
}

static void declare_column_options(arguments *line, stackdist_trace_options *options) {
    option_heading(line, "CSV columns (COLUMN is a header name, a number from 1, or none)");
    option_text(line, "--key-column COLUMN", &options->key_column, "the key");
    option_text(line, "--size-column COLUMN", &options->size_column, "the object's bytes");
    option_text(line, "--count-column COLUMN", &options->count_column,
                "how many references the row stands for");
    option_text(line, "--address-column COLUMN", &options->address_column,
                "an address or offset, in place of a key");
    option_bytes(line, "--address-unit BYTES", &options->address_unit,
                 "such as 512 for sectors (default: 1)");
    option_text(line, "--length-column COLUMN", &options->length_column, "the request's length");
    option_bytes(line, "--length-unit BYTES", &options->length_unit, "(default: 1)");
    option_text(line, "--volume-column LIST", &options->volume_columns,
                "host, disk or volume: part of the key");
    option_text(line, "--op-column COLUMN", &options->operation_column, "the operation");
    option_text(line, "--op-values LIST", &options->operation_values,
                "what its values mean, such as 0=read,1=write");
    option_text(line, "--cpu-column COLUMN", &options->processor_column, "the processor");
    option_text(line, "--separator CHARACTER", &options->separator,
                "or tab, or blank (default: by content)");
    option_text(line, "--header yes|no", &options->header, "(default: by content)");
}

static void declare_format_options(arguments *line, stackdist_trace_options *options) {
    static char formats[512];
    static char codecs[128];
    *options = (stackdist_trace_options)STACKDIST_TRACE_OPTIONS_INIT;
    options->notes = library_notes;
    options->map_file = true;
    options->flags_in_messages = true;
    option_heading(line, "Input (TRACE may be - or a pipe, and may be compressed)");
    option_text(line, "-f, --format NAME", &options->format,
                with_names(formats, sizeof formats, "auto (default), ", stackdist_format_name));
    option_flag(line, "--pieces", &line->pieces, "the files are one trace, in the order given");
    option_text(line, "--codec NAME", &options->codec,
                with_names(codecs, sizeof codecs, "auto (default), none, ", stackdist_codec_name));
    option_bytes(line, "--block-size BYTES", &options->block_size,
                 "for addresses (default: 64 for processors, 4096 for storage)");
    option_flag(line, "--no-split", &options->no_split, "a record references its first block only");
    option_text(line, "--repack first-touch", &options->repack,
                "as if the data were laid out in order of first use");
    option_bytes(line, "--element-size BYTES", &options->element_size,
                 "the pieces that --repack moves (default: 8)");
    option_custom(line, "--ops LIST", keep_operations, options, "keep some of read, write, fetch");
    option_custom(line, "--cpu N", keep_processor, options, "keep one processor's references");
    option_positive(line, "--limit N", &options->limit, "read only the first N references");
    option_flag(line, "--skip-bad", &options->skip_bad, "count malformed records and go on");
    option_number(line, "--skip-lines N", &options->skip_lines, "ignore the first N lines");
    option_positive(line, "--address-base 10|16", &options->address_base,
                    "of addresses without 0x");
    option_text(line, "--action LETTER", &options->action,
                "the blkparse events to count (default: Q)");
}

void declare_reading_options(arguments *line, stackdist_trace_options *options) {
    declare_format_options(line, options);
    declare_column_options(line, options);
}

void declare_input_options(arguments *line, stackdist_trace_options *options) {
    declare_format_options(line, options);
    option_positive(line, "--threads N", &options->threads,
                    "keep up to N cores busy (default: the usable cores)");
    declare_column_options(line, options);
}

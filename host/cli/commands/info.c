#include "cli/commands/commands.h"
#include "cli/common/input.h"
#include "cli/common/output.h"

static void put_count(stackdist_table *table, const char *name, bool applies, uint64_t count) {
    stackdist_table_put(table, name, stackdist_count(applies ? count : UINT64_MAX));
}

static void put_trace(stackdist_table *table, const stackdist_trace_facts *facts,
                      const stackdist_census_counts *counts) {
    uint64_t block_size = facts->block_size;
    uint64_t distinct_bytes = counts->distinct_bytes;
    if (block_size && __builtin_mul_overflow(counts->distinct_keys, block_size, &distinct_bytes))
        distinct_bytes = UINT64_MAX;
    stackdist_table_put(table, "trace", stackdist_text(facts->name));
    stackdist_table_put(table, "format", stackdist_text(facts->format));
    stackdist_table_put(table, "codec", stackdist_text(facts->codec));
    put_count(table, "block_size", block_size != 0, block_size);
    put_count(table, "references", true, counts->references);
    put_count(table, "distinct_keys", true, counts->distinct_keys);
    put_count(table, "one_hit_keys", true, counts->one_hit_keys);
    put_count(table, "reads", facts->has_operations, counts->reads);
    put_count(table, "writes", facts->has_operations, counts->writes);
    put_count(table, "fetches", facts->has_operations, counts->fetches);
    put_count(table, "commands", facts->has_operations, facts->commands);
    put_count(table, "processors", facts->has_processors, counts->processors);
    put_count(table, "requested_bytes", facts->has_object_sizes || facts->has_lengths,
              counts->requested_bytes);
    put_count(table, "distinct_bytes", facts->has_object_sizes || block_size, distinct_bytes);
    put_count(table, "empty_records", facts->has_lengths, facts->empty_records);
    put_count(table, "bad_records", true, facts->bad_records);
    stackdist_table_end_row(table);
}

static void run(arguments *line) {
    stackdist_trace_options reading;
    output out = {0};
    declare_output_options(line, &out);
    declare_input_options(line, &reading);
    parse_arguments(line);
    open_output(line, &out);
    check_later_traces(line);
    if (out.style == STACKDIST_STYLE_TEXT)
        out.style = STACKDIST_STYLE_LIST;

    reading.hash_strings = true;
    reading.fields =
        STACKDIST_FIELD_SIZES | STACKDIST_FIELD_OPERATIONS | STACKDIST_FIELD_PROCESSORS;
    stackdist_table *table = new_table();
    for (size_t i = 0; i < line->operand_count; i++) {
        stackdist_census *census = NULL;
        check(stackdist_census_create(&census, &failure));
        input in = open_input(line->operands[i], &reading);
        while (next_batch(&in))
            check(stackdist_census_push(census, in.batch, &failure));
        put_trace(table, in.facts, stackdist_census_read(census));
        close_input(&in);
        stackdist_census_destroy(census);
    }
    write_tables(&out, &table, 1);
}

const command info_command = {
    .name = "info",
    .operands = "TRACE...",
    .summary = "what a trace holds",
    .details =
        "Reads each trace and gives its format and codec, and its references, distinct keys, "
        "keys referenced only once, operations, processors and bytes. Commands are deletes "
        "and cache commands, which are not references.",
    .examples = "  stackdist info trace.zst\n"
                "  stackdist info *.spc.bz2 --csv\n",
    .run = run,
};

#include "cli/commands/commands.h"
#include "cli/common/output.h"

static void put_row(stackdist_table *table, const char *kind, uint64_t index, bool is_default,
                    const stackdist_device *device) {
    stackdist_table_put(table, "kind", stackdist_text(kind));
    stackdist_table_put(table, "index", stackdist_count(index));
    stackdist_table_put(table, "name", stackdist_text(device->name));
    stackdist_table_put(table, "default", stackdist_text(is_default ? "yes" : "no"));
    stackdist_table_put(table, "type", stackdist_text(device->type));
    stackdist_table_put(table, "units", stackdist_count(device->compute_units));
    stackdist_table_put(table, "memory_mib", count_or_none(device->memory >> 20));
    stackdist_table_put(table, "platform", stackdist_text(device->platform));
    stackdist_table_put(table, "driver", stackdist_text(device->driver));
    stackdist_table_end_row(table);
}

static void put_opencl_rows(stackdist_table *table) {
    stackdist_devices *devices = NULL;
    if (stackdist_devices_list(&devices, &failure) != STACKDIST_OK) {
        note("%s", failure.message);
        return;
    }
    size_t chosen = 0;
    check(stackdist_devices_select(devices, NULL, &chosen, &failure));
    for (size_t i = 0; stackdist_devices_at(devices, i); i++)
        put_row(table, "opencl", i, i == chosen, stackdist_devices_at(devices, i));
    stackdist_devices_destroy(devices);
}

static void run(arguments *line) {
    output out = {0};
    declare_output_options(line, &out);
    parse_arguments(line);
    open_output(line, &out);

    stackdist_table *table = new_table();
    put_opencl_rows(table);
    stackdist_device processor = {.type = "cpu", .compute_units = stackdist_usable_cores()};
    for (size_t i = 0; (processor.name = stackdist_isa_name(i)) != NULL; i++)
        put_row(table, "isa", UINT64_MAX, i == 0, &processor);
    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    const char *for_short = stackdist_engine_for_auto(&options);
    options.expected_references = STACKDIST_LONG_TRACE;
    const char *for_long = stackdist_engine_for_auto(&options);
    stackdist_table_fact(table, "auto_engine", stackdist_text(for_short));
    stackdist_table_fact(table, "auto_engine_for_long_traces", stackdist_text(for_long));
    write_tables(&out, &table, 1);
    if (out.style != STACKDIST_STYLE_TEXT)
        return;
    if (for_long == for_short)
        fprintf(out.file, "\n--engine auto picks %s: there is no GPU.\n", for_short);
    else
        fprintf(out.file, "\n--engine auto picks %s for files of %s references or more, else %s.\n",
                for_long, grouped(STACKDIST_LONG_TRACE).text, for_short);
}

const command devices_command = {
    .name = "devices",
    .operands = "",
    .summary = "OpenCL devices, instruction sets, and what auto picks",
    .details = "Lists the OpenCL devices (for --device) and the instruction sets (for --isa) that "
               "this machine has, and says what --engine auto picks.",
    .examples = "  stackdist devices\n",
    .run = run,
};

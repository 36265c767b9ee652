#include <string.h>

#include "run/output.h"
#include "stackdist/machine.h"

typedef struct choices {
    const char *for_short;
    const char *for_long;
} choices;

static void declare(sd_run *run, void *own) {
    (void)own;
    sd_declare_output_options(run);
}

static void put_row(stackdist_table *table, const char *kind, uint64_t index, bool is_default,
                    const stackdist_device *device) {
    stackdist_table_put(table, "kind", stackdist_text(kind));
    stackdist_table_put(table, "index", stackdist_count(index));
    stackdist_table_put(table, "name", stackdist_text(device->name));
    stackdist_table_put(table, "default", stackdist_text(is_default ? "yes" : "no"));
    stackdist_table_put(table, "type", stackdist_text(device->type));
    stackdist_table_put(table, "units", stackdist_count(device->compute_units));
    stackdist_table_put(table, "memory_mib", sd_count_or_none(device->memory >> 20));
    stackdist_table_put(table, "platform", stackdist_text(device->platform));
    stackdist_table_put(table, "driver", stackdist_text(device->driver));
    stackdist_table_end_row(table);
}

static stackdist_status put_opencl_rows(sd_run *run, stackdist_table *table,
                                        stackdist_error *error) {
    stackdist_devices *devices = NULL;
    if (stackdist_devices_list(&devices, error) != STACKDIST_OK) {
        sd_tell(run, "%s", error->message);
        return STACKDIST_OK;
    }
    size_t chosen = 0;
    stackdist_status status = stackdist_devices_select(devices, NULL, &chosen, error);
    for (size_t i = 0; stackdist_devices_at(devices, i); i++)
        put_row(table, "opencl", i, i == chosen, stackdist_devices_at(devices, i));
    stackdist_devices_destroy(devices);
    return status;
}

static stackdist_status report(sd_run *run, void *own, stackdist_error *error) {
    choices *picks = own;
    stackdist_table *table = sd_new_table(run, NULL);
    SD_TRY(put_opencl_rows(run, table, error));
    stackdist_device processor = {.type = "cpu", .compute_units = stackdist_usable_cores()};
    for (size_t i = 0; (processor.name = stackdist_isa_name(i)) != NULL; i++)
        put_row(table, "isa", UINT64_MAX, i == 0, &processor);
    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    picks->for_short = stackdist_engine_for_auto(&options);
    options.expected_references = STACKDIST_LONG_TRACE;
    picks->for_long = stackdist_engine_for_auto(&options);
    stackdist_table_fact(table, "auto_engine", stackdist_text(picks->for_short));
    stackdist_table_fact(table, "auto_engine_for_long_traces", stackdist_text(picks->for_long));
    return STACKDIST_OK;
}

static stackdist_status write(sd_run *run, void *own, stackdist_error *error) {
    const choices *picks = own;
    FILE *file = run->output.file;
    SD_TRY(sd_write_tables(run, own, error));
    if (!sd_writes_text(run))
        return STACKDIST_OK;
    if (strcmp(picks->for_long, picks->for_short) == 0)
        fprintf(file, "\n--engine auto picks %s: there is no GPU.\n", picks->for_short);
    else
        fprintf(file, "\n--engine auto picks %s for files of %s references or more, else %s.\n",
                picks->for_long, sd_grouped(STACKDIST_LONG_TRACE).text, picks->for_short);
    return STACKDIST_OK;
}

const sd_command sd_devices_command = {
    .shown =
        {
            .name = "devices",
            .operands = "",
            .summary = "OpenCL devices, instruction sets, and what auto picks",
            .details =
                "Lists the OpenCL devices (for --device) and the instruction sets (for --isa) that "
                "this machine has, and says what --engine auto picks.",
            .examples = "  stackdist devices\n",
        },
    .state_size = sizeof(choices),
    .declare = declare,
    .report = report,
    .write = write,
};

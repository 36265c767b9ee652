#include "commands/device_report/findings.h"

#include <math.h>
#include <string.h>

#include "run/cells.h"
#include "run/messages.h"

const char *const sd_both_shapes[] = {"gpu", "cpu", NULL};

const char *sd_without_paths(sd_run *run, const char *text) {
    char kept[SD_NOTE_CAPACITY] = "";
    for (size_t used = 0; *text && used < sizeof kept;) {
        size_t word = strcspn(text, " \n");
        size_t gap = strspn(text + word, " \n");
        bool is_path = word > 1 && memchr(text, '/', word);
        used +=
            (size_t)snprintf(kept + used, sizeof kept - used, "%.*s%.*s", is_path ? 3 : (int)word,
                             is_path ? "..." : text, (int)gap, text + word);
        text += word + gap;
    }
    return sd_arena_format(&run->arena, "%s", kept);
}

static const char *title_of(sd_run *run, const sd_check *check) {
    if (!check->engine)
        return "finding the device";
    const char *shape =
        check->shape ? sd_arena_format(&run->arena, ", %s shape", check->shape) : "";
    return sd_arena_format(&run->arena, "%s %s (%s, %s%s)", check->kind, check->engine,
                           check->model, check->trace, shape);
}

static void keep_note(void *context, const char *sentence) {
    sd_check *check = context;
    snprintf(check->note, sizeof check->note, "%s", sentence);
}

stackdist_status sd_begin_check(sd_findings *all, sd_check *check,
                                stackdist_profiler_options *options, stackdist_error *error) {
    const stackdist_profiler_options *given = &all->run->engine;
    *options = (stackdist_profiler_options){.struct_size = sizeof *options,
                                            .engine = check->engine,
                                            .device = given->device,
                                            .device_memory = given->device_memory,
                                            .device_shape = check->shape,
                                            .notes = {keep_note, check},
                                            .threads = given->threads,
                                            .flags_in_messages = true};
    return sd_show_activity(all->run, title_of(all->run, check), error);
}

static const char *result_of(stackdist_status status) {
    if (status == STACKDIST_OK)
        return "agrees";
    if (status == STACKDIST_ERROR_LIMIT)
        return "left out";
    return status == STACKDIST_ERROR_MISMATCH ? "disagrees" : "fails";
}

/* `kernel` is NULL for the check's own row. */
static void put_row(sd_findings *all, const sd_check *check, const stackdist_kernel_stats *kernel,
                    const char *detail) {
    stackdist_table *table = all->table;
    const sd_timing *timing = &check->timing;
    const stackdist_device_stats *device = &timing->device;
    bool timed = check->outcome.status == STACKDIST_OK && timing->median_seconds > 0;
    bool counted = timed && timing->on_device;
    double each = 1 / (double)check->references;
    double if_whole = timed && !kernel ? 1 : NAN;
    double if_counted = counted ? 1 : NAN;
    double kernel_seconds = kernel ? kernel->seconds : device->kernel_seconds;
    double bytes = (double)(kernel ? kernel->bytes : device->traffic_bytes);
    double speedup = check->cpu_seconds > 0 ? check->cpu_seconds / timing->median_seconds : NAN;
    double upload = (double)device->uploaded_bytes / device->transfer_seconds;
    uint64_t launches = kernel ? kernel->launches : device->launches;
    stackdist_table_put(table, "check", stackdist_text(kernel ? "kernel" : check->kind));
    stackdist_table_put(table, "model", stackdist_text(check->model));
    stackdist_table_put(table, "engine", stackdist_text(check->engine));
    stackdist_table_put(table, "shape", stackdist_text(check->shape));
    stackdist_table_put(table, "trace", stackdist_text(check->trace));
    stackdist_table_put(table, "references", sd_count_or_none(check->references));
    stackdist_table_put(table, "result", stackdist_text(result_of(check->outcome.status)));
    stackdist_table_put(table, "ns",
                        stackdist_real(if_whole * 1e9 * each * timing->median_seconds, 2));
    stackdist_table_put(table, "speedup", stackdist_real(if_whole * speedup, 2));
    stackdist_table_put(table, "kernel", stackdist_text(kernel ? kernel->name : NULL));
    stackdist_table_put(table, "kernel_ns",
                        stackdist_real(if_counted * 1e9 * each * kernel_seconds, 3));
    stackdist_table_put(table, "launches", stackdist_count(counted ? launches : UINT64_MAX));
    stackdist_table_put(table, "bytes", stackdist_real(if_counted * each * bytes, 1));
    stackdist_table_put(table, "upload_gb_per_second",
                        stackdist_real(if_whole * if_counted * upload / 1e9, 2));
    stackdist_table_put(table, "detail", stackdist_text(*detail ? detail : NULL));
    stackdist_table_end_row(table);
}

void sd_end_check(sd_findings *all, const sd_check *check) {
    sd_run *run = all->run;
    stackdist_status status = check->outcome.status;
    const char *detail =
        sd_without_paths(run, status == STACKDIST_OK ? check->note : check->outcome.message);
    put_row(all, check, NULL, detail);
    for (size_t i = 0; status == STACKDIST_OK && i < check->timing.device.kernel_count; i++)
        if (check->timing.kernels[i].launches > 0)
            put_row(all, check, &check->timing.kernels[i], "");
    all->checks += status != STACKDIST_ERROR_LIMIT;
    if (status == STACKDIST_OK)
        return;
    bool failed = status != STACKDIST_ERROR_LIMIT;
    all->failures += failed;
    all->any_wrong |= status == STACKDIST_ERROR_MISMATCH;
    sd_tell(run, "%s%s: %.*s", failed ? "warning: " : "leaving out ", title_of(run, check),
            (int)strcspn(detail, "\n"), detail);
}

/* Counting and timing what is asked of the device. */
#include <string.h>

#include "opencl/api.h"

static cl_ulong time_of(cl_event event, cl_profiling_info moment) {
    cl_ulong nanoseconds = 0;
    clGetEventProfilingInfo(event, moment, sizeof nanoseconds, &nanoseconds, NULL);
    return nanoseconds;
}

static void settle_oldest(sd_cl *cl, size_t count) {
    for (size_t i = 0; i < count; i++) {
        cl_event event = cl->pending[i].event;
        stackdist_kernel_stats *kernel = &cl->kernel_stats[cl->pending[i].kernel];
        if (sd_cl_check_event(cl, event, "run", kernel->name) && cl->timed) {
            double seconds = 1e-9 * (double)(time_of(event, CL_PROFILING_COMMAND_END) -
                                             time_of(event, CL_PROFILING_COMMAND_START));
            kernel->seconds += seconds;
            cl->stats.kernel_seconds += seconds;
        }
        clReleaseEvent(event);
    }
    cl->pending_count -= count;
    memmove(cl->pending, cl->pending + count, cl->pending_count * sizeof *cl->pending);
}

void sd_cl_settle_launches(sd_cl *cl) {
    settle_oldest(cl, cl->pending_count);
}

cl_event *sd_cl_next_event(sd_cl *cl) {
    /* The newer half keeps the device busy meanwhile. */
    if (cl->pending_count == SD_CL_MAX_PENDING) {
        sd_cl_submit(cl);
        settle_oldest(cl, SD_CL_MAX_PENDING / 2);
    }
    return &cl->pending[cl->pending_count].event;
}

void sd_cl_count_scattered(sd_cl *cl, uint64_t bytes, uint64_t places) {
    /* What a span that starts at any word wastes of its first and last sectors, on average. */
    enum { WASTE = 32 - 4 };
    cl->kernel_stats[cl->latest_kernel].bytes += bytes;
    cl->stats.traffic_bytes += bytes;
    cl->kernel_sector_bytes[cl->latest_kernel] += bytes + WASTE * places;
    cl->stats.sector_bytes += bytes + WASTE * places;
}

void sd_cl_count_launch(sd_cl *cl, size_t kernel, uint64_t traffic) {
    cl->kernel_stats[kernel].launches++;
    cl->stats.launches++;
    cl->latest_kernel = kernel;
    sd_cl_count_scattered(cl, traffic, 0);
    cl->pending[cl->pending_count++].kernel = kernel;
}

void sd_cl_restart_stats(sd_cl *cl) {
    sd_cl_settle_launches(cl);
    cl->stats = (stackdist_device_stats){.compile_seconds = cl->stats.compile_seconds};
    for (size_t i = 0; i < cl->kernel_count; i++) {
        cl->kernel_stats[i].launches = cl->kernel_stats[i].bytes = cl->kernel_sector_bytes[i] = 0;
        cl->kernel_stats[i].seconds = 0;
    }
}

const stackdist_device_stats *sd_cl_stats(sd_cl *cl) {
    if (sd_cl_healthy(cl))
        sd_cl_settle_launches(cl);
    cl->stats.kernels = cl->kernel_stats;
    cl->stats.kernel_sector_bytes = cl->kernel_sector_bytes;
    cl->stats.kernel_count = cl->kernel_count;
    return &cl->stats;
}

/* Opening and closing a device, and keeping its first failure. */
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "opencl/api.h"

static const char *code_name(cl_int code) {
    switch (code) {
    case CL_DEVICE_NOT_AVAILABLE:
        return "the device is not available";
    case CL_MEM_OBJECT_ALLOCATION_FAILURE:
    case CL_INVALID_BUFFER_SIZE:
        return "out of device memory; try a smaller --device-memory";
    case CL_OUT_OF_RESOURCES:
        return "the device ran out of resources";
    case CL_OUT_OF_HOST_MEMORY:
        return "the driver ran out of memory";
    case CL_BUILD_PROGRAM_FAILURE:
        return "the driver's compiler failed";
    default:
        return "the driver refused";
    }
}

bool sd_cl_check(sd_cl *cl, cl_int code, const char *action, const char *subject) {
    if (code != CL_SUCCESS && cl->failure.status == STACKDIST_OK)
        sd_set_error(&cl->failure, STACKDIST_ERROR_DEVICE,
                     "cannot %s %s on %s: %s (OpenCL error %d)", action, subject, cl->device.name,
                     code_name(code), code);
    return code == CL_SUCCESS;
}

/* clFinish may report success for a queue whose command was aborted, by a watchdog for one. */
bool sd_cl_check_event(sd_cl *cl, cl_event event, const char *action, const char *subject) {
    cl_int waited = clWaitForEvents(1, &event);
    cl_int ending = CL_COMPLETE;
    cl_int asked =
        clGetEventInfo(event, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof ending, &ending, NULL);
    /* The command's own code says more than the wait's. */
    return sd_cl_check(cl, SD_MIN(ending, CL_COMPLETE), action, subject) &&
           sd_cl_check(cl, waited, action, subject) && sd_cl_check(cl, asked, action, subject);
}

bool sd_cl_healthy(sd_cl *cl) {
    /* Drivers hang in a forked child: their threads are not there. */
    if (cl->failure.status == STACKDIST_OK && cl->owner != getpid())
        sd_set_error(&cl->failure, STACKDIST_ERROR_DEVICE,
                     "an OpenCL device cannot be used after fork()");
    return cl->failure.status == STACKDIST_OK;
}

stackdist_status sd_cl_status(sd_cl *cl, stackdist_error *error) {
    sd_cl_healthy(cl);
    return sd_pass_error(&cl->failure, error);
}

static stackdist_status connect_to(sd_cl *cl, const char *selector, stackdist_error *error) {
    SD_TRY(sd_cl_identify(selector, &cl->device, error));
    cl_int code = CL_SUCCESS;
    cl->context = clCreateContext(NULL, 1, &cl->device.id, NULL, NULL, &code);
    if (code == CL_SUCCESS)
        cl->compute = clCreateCommandQueue(cl->context, cl->device.id,
                                           cl->timed ? CL_QUEUE_PROFILING_ENABLE : 0, &code);
    if (code == CL_SUCCESS)
        cl->upload = clCreateCommandQueue(cl->context, cl->device.id, 0, &code);
    sd_cl_check(cl, code, "create", "a context");
    return sd_cl_status(cl, error);
}

stackdist_status sd_cl_open(const char *selector, bool timed, sd_cl **cl, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*cl, 1, error));
    (*cl)->owner = getpid();
    (*cl)->timed = timed;
    stackdist_status status = connect_to(*cl, selector, error);
    if (status != STACKDIST_OK) {
        sd_cl_close(*cl);
        *cl = NULL;
        return status;
    }
    (*cl)->memory_limit = (*cl)->device.facts.memory;
    (*cl)->opened_at = sd_seconds_now();
    return STACKDIST_OK;
}

void sd_cl_begin_work(sd_cl *cl, uint64_t memory_limit) {
    uint64_t memory = cl->device.facts.memory;
    cl->memory_limit = memory_limit ? SD_MIN(memory_limit, memory) : memory / 4 * 3;
    sd_cl_restart_stats(cl);
    cl->working = true;
    cl->stats.compile_seconds = sd_seconds_now() - cl->opened_at;
}

void sd_cl_close(sd_cl *cl) {
    if (cl && cl->owner == getpid()) {
        if (cl->compute) {
            clFinish(cl->compute);
            sd_cl_settle_launches(cl);
            clReleaseCommandQueue(cl->compute);
        }
        if (cl->upload)
            clReleaseCommandQueue(cl->upload);
        sd_cl_release_program(cl);
        if (cl->turns)
            clReleaseMemObject(cl->turns);
        if (cl->context)
            clReleaseContext(cl->context);
    }
    free(cl);
}

const stackdist_device *sd_cl_device(const sd_cl *cl) {
    return &cl->device.facts;
}

uint64_t sd_cl_memory_limit(const sd_cl *cl) {
    return cl->memory_limit;
}

/* Device memory, within the limit, and transfers. */
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "opencl/api.h"

static void allocate(sd_cl *cl, sd_cl_buffer *buffer, size_t bytes) {
    if (bytes > cl->device.facts.max_allocation || bytes > cl->memory_limit - cl->memory_used) {
        sd_set_error(&cl->failure, STACKDIST_ERROR_DEVICE,
                     "a buffer of %zu bytes does not fit on %s, where %" PRIu64 " of %" PRIu64
                     " bytes are in use; raise --device-memory",
                     bytes, cl->device.name, cl->memory_used, cl->memory_limit);
        return;
    }
    /* CPU runtimes allocate small pages, on which scattered writes spend their time in the TLB. */
    cl_mem_flags flags = CL_MEM_READ_WRITE;
    if (strcmp(cl->device.facts.type, "cpu") == 0) {
        if (sd_pages_reserve(&buffer->host_memory, bytes, &cl->failure) != STACKDIST_OK)
            return;
        flags |= CL_MEM_USE_HOST_PTR;
    }
    cl_int code = CL_SUCCESS;
    buffer->handle = clCreateBuffer(cl->context, flags, bytes, buffer->host_memory.data, &code);
    if (!sd_cl_check(cl, code, "allocate", "a buffer"))
        return;
    buffer->bytes = bytes;
    cl->memory_used += bytes;
    cl->stats.peak_memory = SD_MAX(cl->stats.peak_memory, cl->memory_used);
}

void sd_cl_reserve(sd_cl *cl, sd_cl_buffer *buffer, size_t bytes) {
    bytes = SD_MAX(bytes, 1);
    if (bytes <= buffer->bytes || !sd_cl_healthy(cl))
        return;
    sd_cl_release(cl, buffer);
    allocate(cl, buffer, bytes);
}

void sd_cl_release(sd_cl *cl, sd_cl_buffer *buffer) {
    if (buffer->handle && cl->owner == getpid()) {
        /* Even after a failure: kernels queued before it may still use the memory. */
        sd_cl_check(cl, clFinish(cl->compute), "finish", "the kernels");
        /* Oclgrind gives a new buffer a released one's record of which bytes are initialised, and
         * then reports reads that are fine. */
        if (strcmp(cl->device.facts.type, "simulator") != 0)
            clReleaseMemObject(buffer->handle);
        cl->memory_used -= buffer->bytes;
    }
    sd_pages_release(&buffer->host_memory);
    *buffer = (sd_cl_buffer){0};
}

void sd_cl_upload(sd_cl *cl, const sd_cl_buffer *buffer, size_t offset, const void *data,
                  size_t bytes) {
    if (bytes == 0 || !sd_cl_healthy(cl))
        return;
    double start = sd_seconds_now();
    /* A blocking write promises only that `data` is free again, not that it has arrived. */
    cl_int code = clEnqueueWriteBuffer(cl->upload, buffer->handle, CL_TRUE, offset, bytes, data, 0,
                                       NULL, NULL);
    sd_cl_check(cl, code == CL_SUCCESS ? clFinish(cl->upload) : code, "write", "a buffer");
    cl->stats.transfer_seconds += sd_seconds_now() - start;
    cl->stats.uploaded_bytes += bytes;
}

stackdist_status sd_cl_download(sd_cl *cl, const sd_cl_buffer *buffer, size_t offset, void *data,
                                size_t bytes, stackdist_error *error) {
    sd_cl_wait(cl);
    if (bytes == 0 || !sd_cl_healthy(cl))
        return sd_cl_status(cl, error);
    double start = sd_seconds_now();
    cl_int code = clEnqueueReadBuffer(cl->compute, buffer->handle, CL_TRUE, offset, bytes, data, 0,
                                      NULL, NULL);
    sd_cl_check(cl, code, "read", "the results");
    cl->stats.transfer_seconds += sd_seconds_now() - start;
    cl->stats.downloaded_bytes += bytes;
    return sd_cl_status(cl, error);
}

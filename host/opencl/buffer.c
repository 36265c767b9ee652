/* Device memory, within the limit, and transfers. */
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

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
}

void sd_cl_reserve(sd_cl *cl, sd_cl_buffer *buffer, size_t bytes, size_t keep) {
    bytes = SD_MAX(bytes, 1);
    if (bytes <= buffer->bytes || !sd_cl_healthy(cl))
        return;
    if (keep == 0)
        sd_cl_release(cl, buffer);
    sd_cl_buffer old = *buffer;
    *buffer = (sd_cl_buffer){0};
    allocate(cl, buffer, bytes);
    sd_cl_copy(cl, buffer, 0, &old, 0, keep);
    sd_cl_release(cl, &old);
}

void sd_cl_release(sd_cl *cl, sd_cl_buffer *buffer) {
    if (buffer->handle && cl->owner == getpid()) {
        /* Even after a failure: kernels queued before it may still use the memory. */
        sd_cl_check(cl, clFinish(cl->compute), "finish", "the kernels");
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
    /* A blocking write promises only that `data` is free again, not that it has arrived. */
    cl_int code = clEnqueueWriteBuffer(cl->upload, buffer->handle, CL_TRUE, offset, bytes, data, 0,
                                       NULL, NULL);
    sd_cl_check(cl, code == CL_SUCCESS ? clFinish(cl->upload) : code, "write", "a buffer");
}

stackdist_status sd_cl_download(sd_cl *cl, const sd_cl_buffer *buffer, size_t offset, void *data,
                                size_t bytes, stackdist_error *error) {
    if (bytes > 0 && sd_cl_healthy(cl))
        sd_cl_check(cl,
                    clEnqueueReadBuffer(cl->compute, buffer->handle, CL_TRUE, offset, bytes, data,
                                        0, NULL, NULL),
                    "read", "the results");
    return sd_cl_status(cl, error);
}

void sd_cl_copy(sd_cl *cl, const sd_cl_buffer *to, size_t to_offset, const sd_cl_buffer *from,
                size_t from_offset, size_t bytes) {
    if (bytes > 0 && sd_cl_healthy(cl))
        sd_cl_check(cl,
                    clEnqueueCopyBuffer(cl->compute, from->handle, to->handle, from_offset,
                                        to_offset, bytes, 0, NULL, NULL),
                    "copy", "a buffer");
}

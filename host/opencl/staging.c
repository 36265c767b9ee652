#include "opencl/staging.h"

#include <unistd.h>

#include "base/clock.h"
#include "opencl/api.h"

/* OpenCL has no call for pinned memory. Every vendor gives it for a mapped buffer of this kind. */
static void *pin(sd_cl *cl, size_t bytes, void **handle) {
    cl_int code = CL_SUCCESS;
    cl_mem memory = clCreateBuffer(cl->context, CL_MEM_ALLOC_HOST_PTR, bytes, NULL, &code);
    if (code != CL_SUCCESS)
        return NULL;
    void *data = clEnqueueMapBuffer(cl->upload, memory, CL_TRUE, CL_MAP_READ | CL_MAP_WRITE, 0,
                                    bytes, 0, NULL, NULL, &code);
    if (code != CL_SUCCESS) {
        clReleaseMemObject(memory);
        return NULL;
    }
    *handle = memory;
    return data;
}

stackdist_status sd_cl_open_staging(sd_cl *cl, sd_cl_staging *staging, size_t bytes,
                                    stackdist_error *error) {
    SD_TRY(sd_cl_status(cl, error));
    for (size_t i = 0; i < SD_COUNT_OF(staging->areas); i++) {
        staging->areas[i].data = pin(cl, bytes, &staging->areas[i].handle);
        if (staging->areas[i].data)
            continue;
        SD_TRY(sd_pages_reserve(&staging->plain, SD_COUNT_OF(staging->areas) * bytes, error));
        staging->areas[i].data = (char *)staging->plain.data + i * bytes;
    }
    return STACKDIST_OK;
}

/* Even after a failure, because the driver may still be reading the area. */
static void await_area(sd_cl *cl, sd_cl_staging *staging, size_t index) {
    cl_event sending = staging->areas[index].sending;
    if (!sending || cl->owner != getpid())
        return;
    double start = sd_seconds_now();
    sd_cl_check(cl, clWaitForEvents(1, &sending), "write", "a buffer");
    clReleaseEvent(sending);
    staging->areas[index].sending = NULL;
    cl->stats.transfer_seconds += sd_seconds_now() - start;
}

void sd_cl_send_staged(sd_cl *cl, sd_cl_staging *staging, const sd_cl_buffer *buffer, size_t offset,
                       size_t bytes) {
    if (bytes == 0 || !sd_cl_healthy(cl))
        return;
    cl_event sending = NULL;
    cl_int code = clEnqueueWriteBuffer(cl->upload, buffer->handle, CL_FALSE, offset, bytes,
                                       sd_cl_staging_area(staging), 0, NULL, &sending);
    sd_cl_check(cl, code == CL_SUCCESS ? clFlush(cl->upload) : code, "write", "a buffer");
    cl->stats.uploaded_bytes += bytes;
    staging->areas[staging->current].sending = sending;
    staging->current ^= 1;
    await_area(cl, staging, staging->current);
}

void sd_cl_await_staged(sd_cl *cl, sd_cl_staging *staging) {
    await_area(cl, staging, staging->current ^ 1);
}

void sd_cl_close_staging(sd_cl *cl, sd_cl_staging *staging) {
    for (size_t i = 0; i < SD_COUNT_OF(staging->areas) && cl && cl->owner == getpid(); i++) {
        await_area(cl, staging, i);
        if (!staging->areas[i].handle)
            continue;
        clEnqueueUnmapMemObject(cl->upload, staging->areas[i].handle, staging->areas[i].data, 0,
                                NULL, NULL);
        clFinish(cl->upload);
        sd_cl_release_memory(cl, staging->areas[i].handle);
    }
    sd_pages_release(&staging->plain);
}

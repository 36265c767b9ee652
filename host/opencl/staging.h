/* Uploading through pinned memory, from which a GPU can read by itself while the host goes on.
 * There are two areas, so one is filled while the other is sent. */
#ifndef SD_OPENCL_STAGING_H
#define SD_OPENCL_STAGING_H

#include "opencl/opencl.h"

/* Starts zeroed. */
typedef struct sd_cl_staging {
    struct {
        void *handle; /* NULL if the driver has no pinned memory to give */
        void *data;
        void *sending;
    } areas[2];
    sd_pages plain;
    size_t current;
} sd_cl_staging;

stackdist_status sd_cl_open_staging(sd_cl *cl, sd_cl_staging *staging, size_t bytes,
                                    stackdist_error *error);

/* The area to fill. */
static inline void *sd_cl_staging_area(const sd_cl_staging *staging) {
    return staging->areas[staging->current].data;
}

/* Starts to send that area, and turns to the other. No kernel may be using the buffer. */
void sd_cl_send_staged(sd_cl *cl, sd_cl_staging *staging, const sd_cl_buffer *buffer, size_t offset,
                       size_t bytes);

/* Waits until everything sent has arrived. */
void sd_cl_await_staged(sd_cl *cl, sd_cl_staging *staging);

void sd_cl_close_staging(sd_cl *cl, sd_cl_staging *staging);

#endif

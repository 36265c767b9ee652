/* One OpenCL device with one program: buffers and launches, without the cl* calls.
 *
 * The first failure is kept, and every later call does nothing. So callers queue work without
 * checking, and learn of a failure from the calls that wait for a result.
 */
#ifndef SD_OPENCL_OPENCL_H
#define SD_OPENCL_OPENCL_H

#include "base/pages.h"
#include "base/util.h"
#include "stackdist/devices.h"

typedef struct sd_cl sd_cl;

/* `timed` is whether to time each kernel. */
stackdist_status sd_cl_open(const char *selector, bool timed, sd_cl **cl, stackdist_error *error);
/* Ends the start-up: sets the limit on memory, which is 0 for the default, and starts the
 * statistics afresh, with all the time since sd_cl_open as compile_seconds. */
void sd_cl_begin_work(sd_cl *cl, uint64_t memory_limit);
/* Buffers must be released first. */
void sd_cl_close(sd_cl *cl);

const stackdist_device *sd_cl_device(const sd_cl *cl);
uint64_t sd_cl_memory_limit(const sd_cl *cl);

/* Waits for the timed kernels. */
const stackdist_device_stats *sd_cl_stats(sd_cl *cl);

/* Reports the first failure, without waiting. */
stackdist_status sd_cl_status(sd_cl *cl, stackdist_error *error);

/* Fails, naming the device and its driver, because its results cannot be right. During the
 * start-up, where another shape may yet do, the message is only the symptom. */
stackdist_status sd_cl_distrust(const sd_cl *cl, const char *symptom, stackdist_error *error);

/* Builds the NULL-terminated `sources` as one program, for groups of `group_size` items. Sets
 * `*fits` to whether every kernel can run with groups that large. */
stackdist_status sd_cl_build(sd_cl *cl, const char *const *sources, const char *definitions,
                             size_t group_size, bool *fits, stackdist_error *error);
/* If the failure is that the program did not compile, or that one of its kernels did not run,
 * forgets it, so that another program may be built. */
void sd_cl_forgive_program(sd_cl *cl);
/* Takes a kernel that is done with out of the program, and out of the statistics. */
void sd_cl_drop_kernel(sd_cl *cl, const char *kernel);

typedef struct sd_cl_buffer {
    void *handle;
    size_t bytes;
    sd_pages host_memory; /* backs the buffer on a CPU device */
} sd_cl_buffer;

/* Makes room for `bytes`. A buffer that grows loses its contents. */
void sd_cl_reserve(sd_cl *cl, sd_cl_buffer *buffer, size_t bytes);
/* The same, for a caller that can do without. If there is no memory for it, the buffer is left
 * empty, nothing has failed, and sd_cl_shortage gives the cause. */
bool sd_cl_try_reserve(sd_cl *cl, sd_cl_buffer *buffer, size_t bytes);
const char *sd_cl_shortage(const sd_cl *cl);
void sd_cl_release(sd_cl *cl, sd_cl_buffer *buffer);

/* Writes at once, on a queue of its own, while kernels run. None of those may use the buffer. */
void sd_cl_upload(sd_cl *cl, const sd_cl_buffer *buffer, size_t offset, const void *data,
                  size_t bytes);
/* Waits for the work queued so far, and reads. */
stackdist_status sd_cl_download(sd_cl *cl, const sd_cl_buffer *buffer, size_t offset, void *data,
                                size_t bytes, stackdist_error *error);

/* Hands the queued work to the device; sd_cl_wait also waits for it, and checks how each kernel
 * ended. */
void sd_cl_submit(sd_cl *cl);
void sd_cl_wait(sd_cl *cl);

/* A kernel argument: a buffer, or else a 32-bit number. */
typedef struct sd_cl_argument {
    const sd_cl_buffer *buffer;
    uint32_t number;
} sd_cl_argument;

static inline sd_cl_argument sd_cl_buffer_argument(const sd_cl_buffer *buffer) {
    return (sd_cl_argument){.buffer = buffer};
}

static inline sd_cl_argument sd_cl_number_argument(uint64_t number) {
    return (sd_cl_argument){.number = (uint32_t)number};
}

#define SD_BUFFER sd_cl_buffer_argument
#define SD_UINT sd_cl_number_argument

/* Queues `groups` work-groups of a kernel. `traffic` is the bytes of global memory that it reads
 * and writes in order, for the statistics. The arguments follow, each an SD_BUFFER or an SD_UINT.
 */
#define SD_LAUNCH(cl, kernel, groups, traffic, ...)                                                \
    sd_cl_launch((cl), (kernel), (groups), (traffic), (const sd_cl_argument[]){__VA_ARGS__},       \
                 SD_COUNT_OF(((const sd_cl_argument[]){__VA_ARGS__})))

void sd_cl_launch(sd_cl *cl, const char *kernel, size_t groups, uint64_t traffic,
                  const sd_cl_argument *arguments, size_t argument_count);

/* Adds to the latest launch's traffic: `bytes` in so many separate places. Memory is moved in
 * sectors of 32 bytes, so each place costs more than it asks for. */
void sd_cl_count_scattered(sd_cl *cl, uint64_t bytes, uint64_t places);

#endif

/* The one place that launches kernels. */
#include <string.h>

#include "opencl/api.h"

static sd_cl_kernel *find_kernel(sd_cl *cl, const char *name) {
    for (size_t i = 0; i < cl->kernel_count; i++)
        if (strcmp(cl->kernels[i].name, name) == 0)
            return &cl->kernels[i];
    sd_cl_check(cl, CL_INVALID_KERNEL_NAME, "find", name);
    return NULL;
}

static cl_int set_argument(cl_kernel kernel, cl_uint index, const sd_cl_argument *argument) {
    if (!argument->buffer)
        return clSetKernelArg(kernel, index, sizeof argument->number, &argument->number);
    cl_mem handle = argument->buffer->handle;
    return clSetKernelArg(kernel, index, sizeof(cl_mem), &handle);
}

void sd_cl_launch(sd_cl *cl, const char *kernel, size_t groups, uint64_t traffic,
                  const sd_cl_argument *arguments, size_t argument_count) {
    (void)traffic;
    sd_cl_kernel *found = groups > 0 && sd_cl_healthy(cl) ? find_kernel(cl, kernel) : NULL;
    if (!found)
        return;
    cl_int code = CL_SUCCESS;
    for (cl_uint i = 0; i < argument_count && code == CL_SUCCESS; i++)
        code = set_argument(found->handle, i, &arguments[i]);
    size_t items = groups * cl->group_size;
    if (code == CL_SUCCESS)
        code = clEnqueueNDRangeKernel(cl->compute, found->handle, 1, NULL, &items, &cl->group_size,
                                      0, NULL, NULL);
    sd_cl_check(cl, code, "launch", kernel);
}

void sd_cl_submit(sd_cl *cl) {
    if (sd_cl_healthy(cl))
        sd_cl_check(cl, clFlush(cl->compute), "start", "the kernels");
}

void sd_cl_wait(sd_cl *cl) {
    if (sd_cl_healthy(cl))
        sd_cl_check(cl, clFinish(cl->compute), "finish", "the kernels");
}

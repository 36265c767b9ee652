/* Building a program and finding its kernels. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "opencl/api.h"

void sd_cl_release_program(sd_cl *cl) {
    for (size_t i = 0; i < cl->kernel_count; i++)
        clReleaseKernel(cl->kernels[i].handle);
    cl->kernel_count = 0;
    if (cl->program)
        clReleaseProgram(cl->program);
    cl->program = NULL;
}

static void append_build_log(sd_cl *cl) {
    size_t size = 0;
    clGetProgramBuildInfo(cl->program, cl->device.id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = sd_allocate(size + 1, 1, NULL);
    if (log)
        clGetProgramBuildInfo(cl->program, cl->device.id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    if (log && strlen(log) > 1)
        sd_set_error(&cl->failure, STACKDIST_ERROR_DEVICE, "%s:\n%s", cl->failure.message, log);
    free(log);
}

static void build_from_source(sd_cl *cl, const char *const *sources, const char *options) {
    cl_uint count = 0;
    while (sources[count])
        count++;
    cl_int code = CL_SUCCESS;
    cl->program =
        clCreateProgramWithSource(cl->context, count, (const char **)sources, NULL, &code);
    if (sd_cl_check(cl, code, "load", "the kernels") &&
        !sd_cl_check(cl, clBuildProgram(cl->program, 1, &cl->device.id, options, NULL, NULL),
                     "build", "the kernels"))
        append_build_log(cl);
}

static bool kernel_fits(sd_cl *cl, const sd_cl_kernel *kernel) {
    size_t group_size = 0;
    cl_ulong local_memory = 0;
    cl_int code = clGetKernelWorkGroupInfo(kernel->handle, cl->device.id, CL_KERNEL_WORK_GROUP_SIZE,
                                           sizeof group_size, &group_size, NULL);
    if (code == CL_SUCCESS)
        code = clGetKernelWorkGroupInfo(kernel->handle, cl->device.id, CL_KERNEL_LOCAL_MEM_SIZE,
                                        sizeof local_memory, &local_memory, NULL);
    sd_cl_check(cl, code, "inspect", kernel->name);
    return group_size >= cl->group_size && local_memory <= cl->device.facts.local_memory;
}

/* Returns whether they all fit. */
static bool create_kernels(sd_cl *cl) {
    cl_kernel handles[SD_CL_MAX_KERNELS];
    cl_uint count = 0;
    if (!sd_cl_check(cl, clCreateKernelsInProgram(cl->program, SD_CL_MAX_KERNELS, handles, &count),
                     "create", "the kernels"))
        return false;
    bool fits = true;
    for (cl->kernel_count = 0; cl->kernel_count < count; cl->kernel_count++) {
        sd_cl_kernel *kernel = &cl->kernels[cl->kernel_count];
        *kernel = (sd_cl_kernel){.handle = handles[cl->kernel_count]};
        sd_cl_check(cl,
                    clGetKernelInfo(kernel->handle, CL_KERNEL_FUNCTION_NAME, sizeof kernel->name,
                                    kernel->name, NULL),
                    "name", "a kernel");
        fits &= kernel_fits(cl, kernel);
    }
    return fits;
}

stackdist_status sd_cl_build(sd_cl *cl, const char *const *sources, const char *definitions,
                             size_t group_size, bool *fits, stackdist_error *error) {
    SD_TRY(sd_cl_status(cl, error));
    char options[1024];
    /* Without -w, some drivers print their warnings on the caller's standard error. */
    snprintf(options, sizeof options, "-cl-std=CL1.2 -w -DGROUP=%zu %s", group_size, definitions);
    sd_cl_release_program(cl);
    cl->group_size = group_size;
    build_from_source(cl, sources, options);
    *fits = sd_cl_healthy(cl) && create_kernels(cl);
    return sd_cl_status(cl, error);
}

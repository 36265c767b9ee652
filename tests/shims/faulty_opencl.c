/* Preloaded into the program, this makes the OpenCL driver misbehave as the environment says:
 *
 *   FAULT=build|allocate|launch|write|read   that kind of call fails ...
 *   FAULT=corrupt                            ... or a long read comes back with two words swapped,
 *   FAULT_AFTER=N                            once N such calls have gone well
 *   PRETEND_GPU=1                            the device calls itself a GPU
 *   KERNEL_GROUP_LIMIT=N                     kernels run in groups of at most N
 */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "opencl/api.h"

#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

static long number_from(const char *variable) {
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

static bool strikes(const char *kind) {
    static long calls;
    const char *fault = getenv("FAULT");
    return fault && strcmp(fault, kind) == 0 && calls++ == number_from("FAULT_AFTER");
}

cl_int clGetDeviceInfo(cl_device_id device, cl_device_info what, size_t size, void *value,
                       size_t *written) {
    cl_int code = REAL(clGetDeviceInfo)(device, what, size, value, written);
    if (what == CL_DEVICE_TYPE && value && number_from("PRETEND_GPU"))
        *(cl_device_type *)value = CL_DEVICE_TYPE_GPU;
    return code;
}

cl_int clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id device,
                                cl_kernel_work_group_info what, size_t size, void *value,
                                size_t *written) {
    cl_int code = REAL(clGetKernelWorkGroupInfo)(kernel, device, what, size, value, written);
    if (what == CL_KERNEL_WORK_GROUP_SIZE && number_from("KERNEL_GROUP_LIMIT"))
        *(size_t *)value = (size_t)number_from("KERNEL_GROUP_LIMIT");
    return code;
}

cl_int clBuildProgram(cl_program program, cl_uint count, const cl_device_id *devices,
                      const char *options, void (*notify)(cl_program, void *), void *context) {
    if (strikes("build"))
        return CL_BUILD_PROGRAM_FAILURE;
    return REAL(clBuildProgram)(program, count, devices, options, notify, context);
}

cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host,
                      cl_int *code) {
    if (!strikes("allocate"))
        return REAL(clCreateBuffer)(context, flags, size, host, code);
    *code = CL_MEM_OBJECT_ALLOCATION_FAILURE;
    return NULL;
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                              const size_t *offset, const size_t *items, const size_t *group,
                              cl_uint waits, const cl_event *wait_for, cl_event *event) {
    long limit = number_from("KERNEL_GROUP_LIMIT");
    if (limit && *group > (size_t)limit)
        return CL_INVALID_WORK_GROUP_SIZE;
    if (strikes("launch"))
        return CL_OUT_OF_RESOURCES;
    return REAL(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, items, group, waits,
                                        wait_for, event);
}

cl_int clEnqueueWriteBuffer(cl_command_queue queue, cl_mem buffer, cl_bool blocking, size_t offset,
                            size_t size, const void *data, cl_uint waits, const cl_event *wait_for,
                            cl_event *event) {
    if (strikes("write"))
        return CL_MEM_OBJECT_ALLOCATION_FAILURE;
    return REAL(clEnqueueWriteBuffer)(queue, buffer, blocking, offset, size, data, waits, wait_for,
                                      event);
}

cl_int clEnqueueReadBuffer(cl_command_queue queue, cl_mem buffer, cl_bool blocking, size_t offset,
                           size_t size, void *data, cl_uint waits, const cl_event *wait_for,
                           cl_event *event) {
    if (strikes("read"))
        return CL_OUT_OF_RESOURCES;
    cl_int code = REAL(clEnqueueReadBuffer)(queue, buffer, blocking, offset, size, data, waits,
                                            wait_for, event);
    if (size >= 12 && strikes("corrupt")) {
        uint32_t *last = (uint32_t *)data + size / 4 - 1;
        uint32_t kept = last[0];
        last[0] = last[-2];
        last[-2] = kept;
    }
    return code;
}

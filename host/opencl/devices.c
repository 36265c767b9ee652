/* Finding and choosing devices. */
#include "stackdist/devices.h"
#include "base/ascii.h"
#include "base/need.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "opencl/api.h"

enum { MAX_PLATFORMS = 16, MAX_DEVICES = 64 };

struct stackdist_devices {
    size_t count;
    sd_cl_identity at[MAX_DEVICES];
};

static const char *type_name(cl_device_type type) {
    /* Oclgrind claims to be every type at once. */
    if ((type & CL_DEVICE_TYPE_GPU) && (type & CL_DEVICE_TYPE_CPU))
        return "simulator";
    if (type & CL_DEVICE_TYPE_GPU)
        return "gpu";
    return type & CL_DEVICE_TYPE_CPU ? "cpu" : "accelerator";
}

static void link_texts(sd_cl_identity *device) {
    device->facts.name = device->name;
    device->facts.platform = device->platform;
    device->facts.driver = device->driver;
}

static bool query(cl_device_id id, cl_device_info what, void *value, size_t size) {
    return clGetDeviceInfo(id, what, size, value, NULL) == CL_SUCCESS;
}

/* False for a device that cannot be used. */
static bool describe(cl_platform_id platform, cl_device_id id, sd_cl_identity *device) {
    *device = (sd_cl_identity){.id = id};
    stackdist_device *facts = &device->facts;
    cl_device_type type = 0;
    cl_bool available = CL_FALSE;
    cl_bool compiles = CL_FALSE;
    cl_bool little_endian = CL_FALSE;
    cl_uint compute_units = 0;
    size_t group_size = 0;
    bool answered =
        query(id, CL_DEVICE_TYPE, &type, sizeof type) &&
        query(id, CL_DEVICE_AVAILABLE, &available, sizeof available) &&
        query(id, CL_DEVICE_COMPILER_AVAILABLE, &compiles, sizeof compiles) &&
        query(id, CL_DEVICE_ENDIAN_LITTLE, &little_endian, sizeof little_endian) &&
        query(id, CL_DEVICE_GLOBAL_MEM_SIZE, &facts->memory, sizeof(cl_ulong)) &&
        query(id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, &facts->max_allocation, sizeof(cl_ulong)) &&
        query(id, CL_DEVICE_LOCAL_MEM_SIZE, &facts->local_memory, sizeof(cl_ulong)) &&
        query(id, CL_DEVICE_MAX_COMPUTE_UNITS, &compute_units, sizeof compute_units) &&
        query(id, CL_DEVICE_MAX_WORK_GROUP_SIZE, &group_size, sizeof group_size);
    /* A text too long to fit stays empty, which harms nothing. */
    query(id, CL_DEVICE_NAME, device->name, SD_CL_TEXT);
    query(id, CL_DRIVER_VERSION, device->driver, SD_CL_TEXT);
    clGetPlatformInfo(platform, CL_PLATFORM_NAME, SD_CL_TEXT, device->platform, NULL);
    clGetPlatformInfo(platform, CL_PLATFORM_VERSION, SD_CL_TEXT, device->platform_version, NULL);
    facts->type = type_name(type);
    facts->compute_units = SD_MAX(compute_units, 1);
    facts->max_group_size = group_size;
    link_texts(device);
    return answered && available && compiles && little_endian;
}

static void add_devices(stackdist_devices *devices, cl_platform_id platform) {
    cl_device_id ids[MAX_DEVICES];
    cl_uint count = 0;
    if (clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, MAX_DEVICES, ids, &count) != CL_SUCCESS)
        return;
    for (size_t i = 0; i < SD_MIN(count, MAX_DEVICES) && devices->count < MAX_DEVICES; i++)
        devices->count += describe(platform, ids[i], &devices->at[devices->count]);
}

stackdist_status stackdist_devices_list(stackdist_devices **devices, stackdist_error *error) {
    SD_NEED(devices, error);
    *devices = NULL;
    cl_platform_id platforms[MAX_PLATFORMS];
    cl_uint count = 0;
    if (clGetPlatformIDs(MAX_PLATFORMS, platforms, &count) != CL_SUCCESS || count == 0)
        return SD_FAIL(error, STACKDIST_ERROR_DEVICE,
                       "no OpenCL platform is installed; install your GPU's OpenCL driver, or PoCL "
                       "(pocl-opencl-icd). The cpu and reference engines need neither");
    SD_TRY(SD_ALLOCATE(*devices, 1, error));
    for (size_t i = 0; i < SD_MIN(count, MAX_PLATFORMS); i++)
        add_devices(*devices, platforms[i]);
    if ((*devices)->count > 0)
        return STACKDIST_OK;
    free(*devices);
    *devices = NULL;
    return SD_FAIL(error, STACKDIST_ERROR_DEVICE,
                   "OpenCL is installed but offers no usable device (PoCL hides its device when it "
                   "cannot write its cache: set POCL_CACHE_DIR to a writable folder)");
}

const stackdist_device *stackdist_devices_at(const stackdist_devices *devices, size_t index) {
    return devices && index < devices->count ? &devices->at[index].facts : NULL;
}

static bool is_type(const char *selector) {
    static const char *const types[] = {"gpu", "cpu", "accelerator", "simulator"};
    for (size_t i = 0; i < SD_COUNT_OF(types); i++)
        if (sd_same_word(selector, types[i]))
            return true;
    return false;
}

static bool matches(const stackdist_device *device, size_t index, const char *selector) {
    /* Three digits or more are a model number, as in "4090". */
    size_t length = strlen(selector);
    if (length < 3 && length > 0 && strspn(selector, "0123456789") == length)
        return strtoul(selector, NULL, 10) == index;
    if (is_type(selector))
        return sd_same_word(selector, device->type);
    return sd_find_letters(device->name, selector) || sd_find_letters(device->platform, selector);
}

stackdist_status stackdist_devices_select(const stackdist_devices *devices, const char *selector,
                                          size_t *index, stackdist_error *error) {
    SD_NEED(devices, error);
    SD_NEED(index, error);
    char choices[1024] = "";
    for (*index = 0; *index < devices->count; ++*index) {
        const stackdist_device *device = &devices->at[*index].facts;
        if (matches(device, *index, selector ? selector : "gpu"))
            return STACKDIST_OK;
        size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s%zu: %s (%s)", used ? ", " : "", *index,
                 device->name, device->type);
    }
    *index = 0;
    if (!selector)
        return STACKDIST_OK;
    return SD_FAIL(error, STACKDIST_ERROR_DEVICE, "no OpenCL device matches '%s'; there is %s",
                   selector, choices);
}

void stackdist_devices_destroy(stackdist_devices *devices) {
    free(devices);
}

stackdist_status sd_cl_identify(const char *selector, sd_cl_identity *identity,
                                stackdist_error *error) {
    stackdist_devices *devices = NULL;
    SD_TRY(stackdist_devices_list(&devices, error));
    size_t index = 0;
    stackdist_status status = stackdist_devices_select(devices, selector, &index, error);
    *identity = devices->at[index];
    link_texts(identity);
    stackdist_devices_destroy(devices);
    return status;
}

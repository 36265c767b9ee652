/* The streaming core: push keys, read the curve at any time, push more.
 *
 * A reference's stack distance is the smallest LRU cache that it hits: 1 for an immediate repeat.
 * Every 64-bit value is a legal key. All engines give the same distances.
 */
#ifndef STACKDIST_PROFILER_H
#define STACKDIST_PROFILER_H

#include "stackdist/curve.h"
#include "stackdist/devices.h"
#include "stackdist/pool.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The distance of a first reference, or of one past max_size. */
#define STACKDIST_INFINITE UINT64_MAX

/* The most distinct keys that a profiler holds at once. References are not limited. */
#define STACKDIST_MAX_KEYS 2000000000U

/* The most references for what needs memory for each: opt (where an immediate repeat is free),
 * footprints and co-runs. */
#define STACKDIST_MAX_HELD_REFERENCES 2000000000U

/* The level engine's max_size: its default, and its limit. */
#define STACKDIST_LEVEL_DEFAULT_SIZE 64
#define STACKDIST_LEVEL_MAX_SIZE 16384

/* The most distinct keys that the bounded engine takes. */
#define STACKDIST_BOUNDED_MAX_KEYS 16384

/* From this many references on, `auto` considers a GPU. */
#define STACKDIST_LONG_TRACE 50000000

typedef struct stackdist_profiler stackdist_profiler;

typedef struct stackdist_profiler_options {
    size_t struct_size;
    /* "auto" (the default) or a name from stackdist_engine_name. A named engine runs or fails. */
    const char *engine;
    /* For the cpu engine, a name from stackdist_isa_name. The default is the best one here. */
    const char *isa;
    /* Resolves distances up to this size only, in memory that follows it. 0 means no bound. */
    uint64_t max_size;
    /* For OpenCL engines: an index from stackdist_devices_list, "gpu", "cpu", "accelerator", or
     * part of a device's name. The default, and "gpu", prefer a discrete GPU to an integrated one,
     * and then the one with more memory. Without a GPU, the default is the first device. */
    const char *device;
    /* The most device memory to use, in bytes. The default is three quarters of it. */
    uint64_t device_memory;
    /* "gpu" or "cpu": the tile shapes of the kernels. The default follows the device's type. */
    const char *device_shape;
    stackdist_notes notes;
    /* Roughly how many references will come; 0 if unknown. For a long trace, `auto` picks radix if
     * a short measurement, which it keeps on disk, says that the GPU or the named device will
     * finish first. It falls back to cpu if radix does not start. A device that fails later takes
     * the stack with it: the push fails, and the caller may begin again with cpu. */
    uint64_t expected_references;
    /* The most threads that the cpu engine uses. 0 means stackdist_usable_cores(). */
    uint64_t threads;
    /* Times each kernel, for stackdist_profiler_device_stats. */
    bool time_kernels;
    /* This many references first fill the cache, and are not counted in the curve. */
    uint64_t warmup;

    /* Sizes the cache in bytes, on the cpu, radix or reference engine, without a max_size. A
     * distance is then the object's stored size plus the latest sizes of the other objects
     * referenced since, and at least 1. See stackdist_byte_totals. */
    bool by_bytes;
    const uint64_t *byte_sizes; /* sizes at which the curve must be known */
    size_t byte_size_count;
    bool every_byte_size; /* takes memory for each different distance */

    /* "lru" (the default), or "opt" for Belady's MIN with demand fetch. opt runs on the cpu engine,
     * by keys, without a max_size. It gives no distances, and keeps 4 bytes for each reference. It
     * does its work, over the whole trace and in more memory, each time the curve is read. */
    const char *policy;

    /* Estimates the curve from a share of the keys (SHARDS), and gives no distances. With
     * sample_keys, the share falls from sample_rate, or 1, to keep to that many keys. The rate 1
     * alone is exact. See stackdist_curve_sampling. */
    double sample_rate;
    uint64_t sample_keys;
    uint64_t sample_seed;
    /* By bytes: a reference to a larger object is a miss, and leaves the cache as it was. 0 means
     * no limit. */
    uint64_t max_object_size;
    /* Threads to share with other handles. They take the place of `threads`, unless that is 1. */
    stackdist_pool *pool;
    /* Messages name an option as the program does, "--max-size", and not by its field. */
    bool flags_in_messages;
    uint64_t : 0; /* a field added later starts past the present size */
} stackdist_profiler_options;

#define STACKDIST_PROFILER_OPTIONS_INIT STACKDIST_OPTIONS_INIT(stackdist_profiler_options)

STACKDIST_API stackdist_status stackdist_profiler_create(const stackdist_profiler_options *options,
                                                         stackdist_profiler **profiler,
                                                         stackdist_error *error);

/* Simulates the next `count` references. `distances` is NULL, or receives one value a key.
 * After a failure the profiler repeats that error for every push and every curve. */
STACKDIST_API stackdist_status stackdist_profiler_push(stackdist_profiler *profiler,
                                                       const uint64_t *keys, size_t count,
                                                       uint64_t *distances, stackdist_error *error);

/* The same, with each object's size in bytes. A profiler by bytes needs them (a trace has them if
 * its facts say has_object_sizes); another ignores them.
 */
STACKDIST_API stackdist_status stackdist_profiler_push_objects(stackdist_profiler *profiler,
                                                               const uint64_t *keys,
                                                               const uint64_t *sizes, size_t count,
                                                               uint64_t *distances,
                                                               stackdist_error *error);

/* A snapshot of the curve so far. It is independent of the profiler; the caller destroys it. */
STACKDIST_API stackdist_status stackdist_profiler_curve(stackdist_profiler *profiler,
                                                        stackdist_curve **curve,
                                                        stackdist_error *error);

/* How many keys to push at once for full speed; it changes as the run goes on. Any count is
 * correct, but the cpu engine shares only long pushes among its threads, and an OpenCL engine makes
 * a round trip to its device for each push that asks for distances. */
STACKDIST_API size_t stackdist_profiler_batch_size(const stackdist_profiler *profiler);

/* The engine that runs, as stackdist_engine_name gives it; and its instruction set or device (""
 * if it has neither), valid as long as the profiler. */
STACKDIST_API const char *stackdist_profiler_engine(const stackdist_profiler *profiler);
STACKDIST_API const char *stackdist_profiler_hardware(const stackdist_profiler *profiler);

/* The max_size in force; 0 if there is none. */
STACKDIST_API uint64_t stackdist_profiler_max_size(const stackdist_profiler *profiler);

/* NULL unless the engine uses OpenCL. Valid until the next call on the profiler. */
STACKDIST_API const stackdist_device_stats *
stackdist_profiler_device_stats(stackdist_profiler *profiler);

STACKDIST_API void stackdist_profiler_destroy(stackdist_profiler *profiler);

/* The engine that `auto` would try first with these options. It measures the device if `auto`
 * would. */
STACKDIST_API const char *stackdist_engine_for_auto(const stackdist_profiler_options *options);

/* The policies and the engines, counted from 0; NULL past the last. */
STACKDIST_API const char *stackdist_policy_name(size_t index);
STACKDIST_API const char *stackdist_engine_name(size_t index);
STACKDIST_API bool stackdist_engine_uses_opencl(const char *engine);

#ifdef __cplusplus
}
#endif
#endif

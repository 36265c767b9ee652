/* The options that choose an engine. */
#ifndef CLI_COMMON_ENGINE_H
#define CLI_COMMON_ENGINE_H

#include "cli/common/input.h"

/* `list` is whether --engine takes several names. */
void declare_engine_options(arguments *line, stackdist_profiler_options *options, bool list);

/* Parts of the above. The heading also gives the options their defaults. */
void declare_engine_heading(arguments *line, stackdist_profiler_options *options);
void declare_warmup_option(arguments *line, stackdist_profiler_options *options);

void declare_isa_option(arguments *line, stackdist_profiler_options *options);
/* --isa, and the options for a device. */
void declare_hardware_options(arguments *line, stackdist_profiler_options *options);

bool is_engine(const stackdist_profiler_options *options, const char *name);

/* After parsing: gives the reader and the engine one pool of threads, and one instruction set. */
void share_hardware(stackdist_profiler_options *options, stackdist_trace_options *reading);

/* The same, and refuses options that the one named engine would ignore. */
void settle_engine_options(const arguments *line, stackdist_profiler_options *options,
                           stackdist_trace_options *reading);

/* For commands that run every engine. If there is no device, says that those are left out; but a
 * device that was asked for must be there. */
bool opencl_is_usable(const stackdist_profiler_options *options);

/* At the end of a trace: ends the program if it was all warm-up. */
void check_warmup(const input *in, const stackdist_profiler_options *options);

stackdist_profiler *start_profiler(const stackdist_profiler_options *options);

#endif

/* libstackdist: exact LRU hit ratios for every cache size from one pass over a trace.
 * Start with run.h for whole traces, or profiler.h for a stream; status.h has the conventions. */
#ifndef STACKDIST_STACKDIST_H
#define STACKDIST_STACKDIST_H

#include "stackdist/census.h"
#include "stackdist/cluster.h"
#include "stackdist/columns.h"
#include "stackdist/corun.h"
#include "stackdist/curve.h"
#include "stackdist/devices.h"
#include "stackdist/footprint.h"
#include "stackdist/generator.h"
#include "stackdist/load.h"
#include "stackdist/machine.h"
#include "stackdist/numa.h"
#include "stackdist/page_trace.h"
#include "stackdist/perturber.h"
#include "stackdist/pool.h"
#include "stackdist/profiler.h"
#include "stackdist/result.h"
#include "stackdist/run.h"
#include "stackdist/sets.h"
#include "stackdist/sizes.h"
#include "stackdist/status.h"
#include "stackdist/swap.h"
#include "stackdist/trace.h"
#include "stackdist/verifier.h"
#include "stackdist/writebacks.h"
#include "stackdist/writer.h"

/* Outside the main tier: the builders of the program's own tables and plots. */
#include "stackdist/plot.h"
#include "stackdist/table.h"

#endif

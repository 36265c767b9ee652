/* Reading a machine's nodes and distances, for `numa --topology`. */
#ifndef SD_COMMANDS_TOPOLOGY_TOPOLOGY_H
#define SD_COMMANDS_TOPOLOGY_TOPOLOGY_H

#include "run/arena.h"
#include "stackdist/numa.h"

/* `source` is a file with the output of `numactl --hardware`, a folder such as Linux's
 * /sys/devices/system/node, or "local" for that very folder. The nodes last as long as the arena.
 */
stackdist_status sd_read_topology(sd_arena *arena, const char *source,
                                  const stackdist_numa_node **nodes, size_t *count,
                                  stackdist_error *error);

#endif

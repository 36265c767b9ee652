/* The output of `numactl --hardware`. */
#ifndef SD_COMMANDS_TOPOLOGY_NUMACTL_H
#define SD_COMMANDS_TOPOLOGY_NUMACTL_H

#include "commands/topology/node_list.h"

stackdist_status sd_read_numactl(sd_node_list *list, const char *path, stackdist_error *error);

#endif

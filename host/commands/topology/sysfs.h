/* A folder laid out as Linux's /sys/devices/system/node. */
#ifndef SD_COMMANDS_TOPOLOGY_SYSFS_H
#define SD_COMMANDS_TOPOLOGY_SYSFS_H

#include "commands/topology/node_list.h"

stackdist_status sd_read_sysfs(sd_node_list *list, const char *folder, stackdist_error *error);

#endif

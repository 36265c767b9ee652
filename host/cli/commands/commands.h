#ifndef CLI_COMMANDS_COMMANDS_H
#define CLI_COMMANDS_COMMANDS_H

#include "cli/common/arguments.h"

extern const command curve_command, distances_command, verify_command, devices_command;
extern const command info_command, convert_command, generate_command, bench_command, numa_command;
extern const command sets_command, footprint_command, corun_command, paging_command;

#endif

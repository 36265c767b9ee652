#ifndef SD_BASE_CORES_H
#define SD_BASE_CORES_H

#include <stddef.h>

/* The tightest processor quota, rounded up to cores, of the cgroups (version 1 or 2) listed in
 * `membership_file` and mounted under `mount`. SIZE_MAX if there is none. */
size_t sd_cores_by_cgroup(const char *membership_file, const char *mount);

#endif

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/cores.h"
#include "base/util.h"
#include "stackdist/machine.h"

static size_t cores_by_affinity(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (size_t)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 1;
}

/* The numbers that start a small file; 0 for each that is not there, as in "max 100000". */
static void read_numbers(const char *folder, const char *name, long long numbers[2]) {
    char text[PATH_MAX + 32];
    snprintf(text, sizeof text, "%s/%s", folder, name);
    numbers[0] = numbers[1] = 0;
    FILE *file = fopen(text, "re");
    if (!file)
        return;
    char *rest = fgets(text, sizeof text, file);
    for (int i = 0; rest && i < 2; i++)
        numbers[i] = strtoll(rest, &rest, 10);
    fclose(file);
}

static size_t quota_of(const char *folder) {
    long long quota[2];
    read_numbers(folder, "cpu.max", quota);
    if (quota[0] <= 0) {
        long long period[2];
        read_numbers(folder, "cpu.cfs_quota_us", quota);
        read_numbers(folder, "cpu.cfs_period_us", period);
        quota[1] = period[0];
    }
    return quota[0] > 0 && quota[1] > 0 ? sd_divide_up((size_t)quota[0], (size_t)quota[1])
                                        : SIZE_MAX;
}

size_t sd_cores_by_cgroup(const char *membership_file, const char *mount) {
    size_t cores = SIZE_MAX;
    FILE *file = fopen(membership_file, "re");
    char line[PATH_MAX / 2];
    while (file && fgets(line, sizeof line, file)) {
        /* NUMBER:CONTROLLERS:PATH, with no controllers in version 2. */
        char *controllers = strchr(line, ':');
        char *path = controllers ? strchr(++controllers, ':') : NULL;
        if (!path)
            continue;
        *path++ = '\0';
        path[strcspn(path, "\n")] = '\0';
        if (*controllers && !strstr(controllers, "cpu"))
            continue;
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%s/%s%s", mount, controllers, path);
        /* Every ancestor's quota binds too. */
        for (char *cut = folder + strlen(folder); cut && cut >= folder + strlen(mount);
             cut = strrchr(folder, '/')) {
            *cut = '\0';
            size_t quota = quota_of(folder);
            cores = SD_MIN(cores, quota);
        }
    }
    if (file)
        fclose(file);
    return cores;
}

size_t stackdist_usable_cores(void) {
    size_t by_affinity = cores_by_affinity();
    size_t by_quota = sd_cores_by_cgroup("/proc/self/cgroup", "/sys/fs/cgroup");
    return SD_MIN(by_affinity, by_quota);
}

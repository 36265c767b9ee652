/* The files of kernels/, embedded at build time. */
#ifndef SD_PRIMITIVES_SOURCES_H
#define SD_PRIMITIVES_SOURCES_H

extern const char sd_common_cl[], sd_scan_cl[], sd_vector_merge_cl[], sd_rank_cl[],
    sd_histogram_cl[], sd_phase_cl[];
extern const char sd_bitonic_cl[], sd_geometric_cl[], sd_bounded_cl[], sd_level_cl[];
extern const char sd_radix_sort_cl[], sd_radix_cl[], sd_numa_cl[], sd_sets_cl[];

#endif

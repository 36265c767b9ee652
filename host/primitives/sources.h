/* The files of kernels/, embedded at build time. */
#ifndef SD_PRIMITIVES_SOURCES_H
#define SD_PRIMITIVES_SOURCES_H

extern const char sd_common_cl[], sd_probe_cl[], sd_scan_cl[], sd_histogram_cl[];
extern const char sd_replay_cl[], sd_vector_merge_cl[], sd_rank_cl[], sd_bitonic_cl[],
    sd_geometric_cl[], sd_bounded_cl[], sd_level_cl[];
extern const char sd_batch_cl[], sd_local_reuse_cl[], sd_partition_cl[], sd_marks_cl[],
    sd_key_table_cl[], sd_multiway_rank_cl[], sd_sizes_cl[];
extern const char sd_numa_rows_cl[], sd_numa_cl[], sd_numa_topology_cl[], sd_sets_cl[];

#endif

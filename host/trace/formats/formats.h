#ifndef SD_TRACE_FORMATS_FORMATS_H
#define SD_TRACE_FORMATS_FORMATS_H

#include "trace/records/sample.h"

extern const sd_format sd_text_format, sd_lirs_format, sd_csv_format, sd_meta_format;
extern const sd_format sd_twitter_format, sd_msr_format, sd_spc_format, sd_arc_format;
extern const sd_format sd_u64_format, sd_u32_format, sd_u32be_format, sd_oracle_general_format;
extern const sd_format sd_lcs_format, sd_vscsi_format, sd_champsim_format, sd_cloudsuite_format;
extern const sd_format sd_blkparse_format, sd_din_format, sd_lackey_format, sd_pin_format;
extern const sd_format sd_address_format, sd_multicpu_format, sd_address_op_format;
extern const sd_format sd_perf_format, sd_fio_format, sd_drmemtrace_format, sd_sdt_format;
extern const sd_format sd_prompts_format, sd_jsonl_format;
extern const sd_format sd_weblog_format, sd_w3c_format, sd_squid_format, sd_redis_format;

/* Counted from 0; NULL past the last. */
const sd_format *sd_format_at(size_t index);

/* Sets `*format` to NULL for "auto", or for no name. */
stackdist_status sd_find_format(const char *name, const sd_format **format, stackdist_error *error);

/* The format that the last part of a path names; NULL if none. */
const sd_format *sd_format_by_file_name(const char *path);

#endif

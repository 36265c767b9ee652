#include "trace/formats/formats.h"

#include "base/ascii.h"

static const sd_format *const formats[] = {
    &sd_text_format,       &sd_csv_format,        &sd_u64_format,
    &sd_u32_format,        &sd_u32be_format,      &sd_oracle_general_format,
    &sd_lcs_format,        &sd_vscsi_format,      &sd_twitter_format,
    &sd_meta_format,       &sd_msr_format,        &sd_spc_format,
    &sd_arc_format,        &sd_lirs_format,       &sd_blkparse_format,
    &sd_din_format,        &sd_lackey_format,     &sd_pin_format,
    &sd_address_format,    &sd_champsim_format,   &sd_cloudsuite_format,
    &sd_multicpu_format,   &sd_address_op_format, &sd_perf_format,
    &sd_fio_format,        &sd_prompts_format,    &sd_jsonl_format,
    &sd_weblog_format,     &sd_w3c_format,        &sd_squid_format,
    &sd_drmemtrace_format, &sd_redis_format,      &sd_sdt_format,
};

const sd_format *sd_format_at(size_t index) {
    return index < SD_COUNT_OF(formats) ? formats[index] : NULL;
}

const char *stackdist_format_name(size_t index) {
    return index < SD_COUNT_OF(formats) ? formats[index]->name : NULL;
}

static const char *choice_name(size_t index) {
    return index == 0 ? "auto" : stackdist_format_name(index - 1);
}

stackdist_status sd_find_format(const char *name, const sd_format **format,
                                stackdist_error *error) {
    size_t choice = 0;
    if (name)
        SD_TRY(sd_find_name("format", name, choice_name, &choice, error));
    *format = choice == 0 ? NULL : formats[choice - 1];
    return STACKDIST_OK;
}

const sd_format *sd_format_by_file_name(const char *path) {
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    const sd_format *format = NULL;
    const char *latest = name;
    /* In trace.vscsi.oracleGeneral, the later part is the newer format. */
    for (size_t i = 0; i < SD_COUNT_OF(formats); i++) {
        const char *part = formats[i]->file_name_part;
        for (const char *at = part ? sd_find_letters(name, part) : NULL; at;
             at = sd_find_letters(at + 1, part)) {
            sd_span after = sd_span_of(at + strlen(part));
            int next = *after.at | ' ';
            bool whole = next < 'a' || next > 'z' || sd_starts_with(after, "trace") ||
                         sd_starts_with(after, "bin");
            if (whole && at >= latest) {
                format = formats[i];
                latest = at;
            }
        }
    }
    return format;
}

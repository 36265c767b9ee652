/* What the paging commands share. */
#ifndef CLI_PAGING_COMMON_H
#define CLI_PAGING_COMMON_H

#include "cli/common/input.h"
#include "cli/common/output.h"

extern const command cluster_command, swap_command, load_command;

/* Addresses become pages of `*page_size`, which follows --block-size if that was given. */
void settle_page_size(const arguments *line, stackdist_trace_options *reading, uint64_t *page_size);

/* Says so if --page-size was given for a trace whose keys are not addresses. */
void note_if_keys_are_pages(const arguments *line, const char *name, uint64_t block_size);

/* One reference, on which a model can refuse its settings before a long trace is read. */
stackdist_page_trace *trial_page_trace(void);

/* Reads every operand. */
stackdist_page_trace *read_page_trace(const arguments *line, stackdist_trace_options *reading,
                                      uint64_t shared_pages);

void declare_barrier_option(arguments *line, uint64_t *period);

/* A count of pages, or a size with a unit. */
uint64_t parse_pages(const char *name, const char *text, uint64_t page_size);
number_list split_pages(const char *name, const char *text, uint64_t page_size);

#endif

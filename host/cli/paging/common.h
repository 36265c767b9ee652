/* What the paging commands share. */
#ifndef CLI_PAGING_COMMON_H
#define CLI_PAGING_COMMON_H

#include "cli/common/input.h"
#include "cli/common/output.h"

extern const command cluster_command, swap_command, load_command;

/* Addresses become pages of `*page_size`, which follows --block-size if that was given. */
void settle_page_size(const arguments *line, stackdist_trace_options *reading, uint64_t *page_size);

/* Does that, and reads every operand. */
stackdist_page_trace *read_page_trace(const arguments *line, stackdist_trace_options *reading,
                                      uint64_t *page_size, uint64_t shared_pages);

void declare_barrier_option(arguments *line, uint64_t *period);

/* A count of pages, or a size with a unit. */
uint64_t parse_pages(const char *name, const char *text, uint64_t page_size);
number_list split_pages(const char *name, const char *text, uint64_t page_size);

#endif

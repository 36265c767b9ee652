#include "cli/paging/common.h"

void settle_page_size(const arguments *line, stackdist_trace_options *reading,
                      uint64_t *page_size) {
    if (reading->block_size && option_given(line, "--page-size") &&
        reading->block_size != *page_size)
        fail(EXIT_USAGE, "here a block is a page, so --block-size and --page-size cannot differ");
    *page_size = reading->default_block_size =
        reading->block_size ? reading->block_size : *page_size;
}

void note_if_keys_are_pages(const arguments *line, const char *name, uint64_t block_size) {
    if (block_size == 0 && option_given(line, "--page-size"))
        note("%s: each key is a page; if the keys are addresses, give --block-size", name);
}

stackdist_page_trace *trial_page_trace(void) {
    stackdist_page_trace *trace = NULL;
    check(stackdist_page_trace_create(1, 0, &trace, &failure));
    check(stackdist_page_trace_push(
        trace, 0, &(stackdist_batch){.count = 1, .keys = &(uint64_t){0}}, &failure));
    check(stackdist_page_trace_finish(trace, &failure));
    return trace;
}

stackdist_page_trace *read_page_trace(const arguments *line, stackdist_trace_options *reading,
                                      uint64_t shared_pages) {
    reading->fields =
        STACKDIST_FIELD_OPERATIONS |
        (line->operand_count > 1 ? STACKDIST_FIELD_NUMBERS : STACKDIST_FIELD_PROCESSORS);
    check_later_traces(line);
    refuse_repeated_pipes(line);
    stackdist_page_trace *trace = NULL;
    check(stackdist_page_trace_create(line->operand_count, shared_pages, &trace, &failure));
    for (size_t i = 0; i < line->operand_count; i++) {
        input in = open_input(line->operands[i], reading);
        if (!in.facts->has_operations)
            note("%s has no operations, so no page is ever dirty", in.facts->name);
        note_if_keys_are_pages(line, in.facts->name, in.facts->block_size);
        while (next_batch(&in))
            check(stackdist_page_trace_push(trace, i, in.batch, &failure));
        close_input(&in);
    }
    check(stackdist_page_trace_finish(trace, &failure));
    return trace;
}

void declare_barrier_option(arguments *line, uint64_t *period) {
    option_positive(
        line, "--barrier-period N", period,
        "a trace's processors wait for one another after every N references (default: 1000000)");
}

uint64_t parse_pages(const char *name, const char *text, uint64_t page_size) {
    uint64_t pages = 0;
    if (stackdist_parse_count(text, &pages, NULL) == STACKDIST_OK)
        return pages;
    pages = parse_bytes(name, text) / page_size;
    if (pages == 0)
        fail(EXIT_USAGE, "%s: %s is in bytes, and less than one page of %s", name, text,
             grouped(page_size).text);
    return pages;
}

number_list split_pages(const char *name, const char *text, uint64_t page_size) {
    word_list words;
    split_list(name, text, &words);
    number_list list = {.count = words.count};
    for (size_t i = 0; i < words.count; i++)
        list.items[i] = parse_pages(name, words.items[i], page_size);
    return list;
}

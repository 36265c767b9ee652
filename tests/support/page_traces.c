#include "support/page_traces.h"

stackdist_page_trace *make_page_trace(size_t programs, size_t count, uint64_t pages,
                                      uint64_t seed) {
    stackdist_page_trace *trace = NULL;
    assert_ok(stackdist_page_trace_create(seed % 2 ? programs : 1, pages / 2, &trace, &why));
    uint64_t random = seed;
    uint64_t page = 0;
    for (size_t t = 0; t < count; t++) {
        uint32_t program = (uint32_t)(t < programs ? t : draw(&random, programs));
        page = draw(&random, 3) ? (page + 1) % pages : draw(&random, pages);
        uint8_t operation = draw(&random, 3) ? STACKDIST_READ : STACKDIST_WRITE;
        stackdist_batch batch = {.count = 1,
                                 .keys = &page,
                                 .operations = &operation,
                                 .processors = seed % 2 ? NULL : &program};
        assert_ok(stackdist_page_trace_push(trace, seed % 2 ? program : 0, &batch, &why));
    }
    assert_ok(stackdist_page_trace_finish(trace, &why));
    return trace;
}

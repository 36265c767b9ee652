#include "support/requests.h"

#include <inttypes.h>

#include "base/key_map.h"

note_log request_notes;

static void write_seconds(FILE *file, char mark, uint64_t nanoseconds) {
    char fraction[16];
    size_t length = (size_t)sprintf(fraction, ".%09" PRIu64, nanoseconds % SD_SECOND);
    while (length > 0 && strchr(".0", fraction[length - 1]))
        length--;
    fprintf(file, "%c%" PRIu64 "%.*s", mark, nanoseconds / SD_SECOND, (int)length, fraction);
}

static void write_request(FILE *file, const stackdist_trace *trace, const stackdist_batch *batch,
                          size_t row, sd_key_map *order) {
    const sd_columns *columns = sd_trace_columns(trace);
    uint64_t *place = sd_key_map_entry(order, batch->keys[row], NULL);
    *place = *place ? *place : sd_key_map_count(order);
    if (columns->operations)
        fputc("RWF??DE?"[__builtin_ctz(columns->operations[row])], file);
    fprintf(file, "%" PRIu64, *place);
    if (batch->sizes)
        fprintf(file, "/%" PRIu64, batch->sizes[row]);
    if (columns->times)
        write_seconds(file, '@', columns->times[row]);
    if (columns->ttls && columns->ttls[row] == SD_KEEP_TTL)
        fputs("+keep", file);
    else if (columns->ttls && columns->ttls[row])
        write_seconds(file, '+', columns->ttls[row]);
    size_t length = 0;
    if (columns->groups)
        fprintf(file, "#%u:%s", columns->groups[row],
                sd_trace_group_name(trace, columns->groups[row], &length));
}

char *requests_in(stackdist_trace *trace) {
    char *text = NULL;
    size_t length = 0;
    FILE *file = open_memstream(&text, &length);
    sd_key_map order;
    sd_key_map_init(&order, sizeof(uint64_t));
    const stackdist_batch *batch = NULL;
    const char *between = "";
    stackdist_status status = STACKDIST_OK;
    while ((status = stackdist_trace_read(trace, &batch, &why)) == STACKDIST_OK && batch->count > 0)
        for (size_t row = 0; row < batch->count; row++, between = "; ") {
            fputs(between, file);
            write_request(file, trace, batch, row, &order);
        }
    if (status != STACKDIST_OK)
        fprintf(file, "%s%s", between, why.message);
    stackdist_trace_close(trace);
    sd_key_map_release(&order);
    fclose(file);
    return text;
}

static char *requests_of_file(stackdist_trace_options options, bool is_careful) {
    stackdist_trace *trace = NULL;
    request_notes.text[0] = '\0';
    options.notes = log_notes(&request_notes);
    if (stackdist_trace_open("t", &options, &trace, &why) != STACKDIST_OK)
        return strdup(why.message);
    if (is_careful)
        sd_trace_avoid_fast_paths(trace);
    return requests_in(trace);
}

void assert_file_requests(stackdist_trace_options options, const char *wanted) {
    static const uint64_t chunk_sizes[] = {0, 1, 61, 700, 0};
    note_log careful_notes;
    for (size_t i = 0; i < SD_COUNT_OF(chunk_sizes); i++) {
        options.chunk_size = chunk_sizes[i];
        options.threads = 1 + i % 3;
        char *got = requests_of_file(options, i == 0);
        size_t same = 0;
        while (got[same] && got[same] == wanted[same])
            same++;
        size_t from = same < 200 ? 0 : same - 60;
        if (got[same] != wanted[same])
            FAIL("reading %zu should give\n%.300s\nbut gives\n%.300s", i, wanted + from,
                 got + from);
        free(got);
        if (i == 0)
            careful_notes = request_notes;
        assert_string_equal(request_notes.text, careful_notes.text);
    }
}

void assert_requests(const char *text, stackdist_trace_options options, const char *wanted) {
    write_text("t", text);
    assert_file_requests(options, wanted);
}

void assert_requests_refused(const char *text, stackdist_trace_options options, const char *words) {
    write_text("t", text);
    char *got = requests_of_file(options, false);
    assert_contains(got, words);
    assert_file_requests(options, got);
    free(got);
}

/* --through, and the sectors, write-backs and mpki of sets, against direct simulations. */
#include <inttypes.h>

#include "base/hash.h"
#include "support/device.h"
#include "support/reading.h"

/* A cache whose lines have times of last use. The time 0 marks an empty line. */
typedef struct line {
    uint64_t block;
    uint64_t used;
    uint64_t valid; /* a bit for each sector */
    uint64_t dirty;
} line;

typedef struct cache {
    uint64_t sets;
    uint64_t ways;
    line *lines;
    uint64_t now;
    uint64_t writebacks;
} cache;

static cache make_cache(uint64_t sets, uint64_t ways) {
    return (cache){.sets = sets, .ways = ways, .lines = checked_calloc(sets * ways, sizeof(line))};
}

static line *find_line(const cache *own, uint64_t block) {
    line *set = own->lines + block % own->sets * own->ways;
    for (line *each = set; each < set + own->ways; each++)
        if (each->used && each->block == block)
            return each;
    return NULL;
}

static bool hits(cache *own, uint64_t block, uint64_t sector, bool is_write) {
    line *found = find_line(own, block);
    if (!found) {
        line *set = found = own->lines + block % own->sets * own->ways;
        for (line *each = set; each < set + own->ways; each++)
            found = each->used < found->used ? each : found;
        own->writebacks += (uint64_t)__builtin_popcountll(found->dirty);
        *found = (line){.block = block};
    }
    bool hit = found->valid >> sector & 1;
    found->used = ++own->now;
    found->valid |= (uint64_t)1 << sector;
    found->dirty |= (uint64_t)is_write << sector;
    return hit;
}

typedef struct reference {
    uint64_t address;
    uint64_t length;
    uint32_t processor;
    uint8_t operation;
} reference;

typedef struct machine {
    const char *through;
    uint64_t levels[2][2];
    uint32_t processors;
    uint64_t range; /* in blocks */
} machine;

enum { RECORDS = 60000, BLOCK = 64, MOST_PROCESSORS = 70 };

/* The processors' numbers agree in their low bits, and the second appears late. */
static reference *write_references(const machine *shape, uint64_t seed) {
    static const char *const names[] = {"read", "write", "fetch"};
    reference *all = checked_calloc(RECORDS, sizeof *all);
    FILE *file = fopen("t.csv", "w");
    fputs("address,length,op,cpu\n", file);
    for (size_t t = 0; t < RECORDS; t++) {
        uint64_t range = sd_random(&seed) % 3 ? 12 : shape->range;
        uint64_t kind = sd_random(&seed) % 7 % 3;
        all[t] = (reference){sd_random(&seed) % (range * BLOCK), 1 + sd_random(&seed) % 40,
                             t < 3000 ? 0 : (uint32_t)(sd_random(&seed) % shape->processors),
                             (uint8_t)(1U << kind)};
        fprintf(file, "%" PRIu64 ",%" PRIu64 ",%s,%u\n", all[t].address, all[t].length, names[kind],
                all[t].processor * 512);
    }
    fclose(file);
    return all;
}

static bool reaches_memory(cache caches[][2], const machine *shape, reference own, uint64_t block) {
    bool missed = true;
    for (size_t level = 0; level < 2 && shape->levels[level][0]; level++) {
        missed = missed && !hits(&caches[own.processor][level], block, 0, false);
        for (uint32_t other = 0; other < shape->processors; other++) {
            line *copy = own.operation == STACKDIST_WRITE && other != own.processor
                             ? find_line(&caches[other][level], block)
                             : NULL;
            if (copy)
                *copy = (line){0};
        }
    }
    return missed;
}

/* Returns the misses, each within one block, and counts the hits. */
static reference *simulate(const machine *shape, const reference *all, uint64_t limit,
                           size_t *miss_count, uint64_t *hit_count) {
    cache caches[MOST_PROCESSORS][2];
    for (size_t i = 0; i < 2 * (size_t)MOST_PROCESSORS; i++)
        caches[i / 2][i % 2] =
            make_cache(SD_MAX(shape->levels[i % 2][0], 1), SD_MAX(shape->levels[i % 2][1], 1));
    reference *misses = checked_calloc(2 * (size_t)RECORDS, sizeof *misses);
    uint64_t references = 0;
    *miss_count = 0;
    for (const reference *own = all; own < all + RECORDS; own++) {
        uint64_t end = own->address + own->length;
        for (uint64_t at = own->address; at < end && (!limit || references < limit); references++) {
            uint64_t next = SD_MIN((at / BLOCK + 1) * BLOCK, end);
            if (reaches_memory(caches, shape, *own, at / BLOCK))
                misses[(*miss_count)++] =
                    (reference){at, next - at, own->processor, own->operation};
            at = next;
        }
    }
    *hit_count = references - *miss_count;
    for (size_t i = 0; i < 2 * (size_t)MOST_PROCESSORS; i++)
        free(caches[i / 2][i % 2].lines);
    return misses;
}

static void assert_misses(const machine *shape, const reference *all,
                          stackdist_trace_options options) {
    size_t count = 0;
    uint64_t hit_count = 0;
    reference *misses = simulate(shape, all, options.limit, &count, &hit_count);
    options.struct_size = sizeof options;
    options.through = shape->through;
    options.block_size = BLOCK;
    options.address_column = "address";
    options.length_column = "length";
    stackdist_trace *trace = NULL;
    const stackdist_batch *batch = NULL;
    assert_ok(stackdist_trace_open("t.csv", &options, &trace, &why));
    size_t t = 0;
    do {
        assert_ok(stackdist_trace_read(trace, &batch, &why));
        assert_true(t + batch->count <= count);
        assert_true(options.fields || !(batch->operations || batch->processors || batch->numbers));
        for (size_t i = 0; i < batch->count; i++, t++) {
            uint64_t key = misses[t].address / BLOCK * (options.by_address ? BLOCK : 1);
            if (batch->keys[i] != key ||
                (options.fields &&
                 (batch->numbers[i] != key || batch->sizes[i] != misses[t].length ||
                  batch->operations[i] != misses[t].operation ||
                  batch->processors[i] != misses[t].processor * 512)))
                FAIL("%s: miss %zu differs", shape->through, t);
        }
    } while (batch->count > 0);
    assert_int_equal(t, count);
    uint64_t reported = 0;
    assert_string_equal(stackdist_trace_left_out(trace, 10, &reported), "through_hits");
    assert_int_equal(reported, hit_count);
    stackdist_trace_close(trace);
    free(misses);
}

TEST(the_misses_are_those_of_simulated_private_caches) {
    /* The wide ranges make the directory start again. */
    static const machine machines[] = {
        {"4x2", {{4, 2}}, 1, 100},
        {"1x1,3x19", {{1, 1}, {3, 19}}, 2, 100},
        {"2x4,16x16", {{2, 4}, {16, 16}}, 5, 10000000},
        {"3x2,4x4", {{3, 2}, {4, 4}}, MOST_PROCESSORS, 10000000},
    };
    const uint32_t fields = STACKDIST_FIELD_SIZES | STACKDIST_FIELD_OPERATIONS |
                            STACKDIST_FIELD_PROCESSORS | STACKDIST_FIELD_NUMBERS;
    for (const machine *each = machines; each < machines + SD_COUNT_OF(machines); each++) {
        reference *all = write_references(each, each->processors);
        assert_misses(each, all, (stackdist_trace_options){.threads = 1, .fields = fields});
        assert_misses(each, all,
                      (stackdist_trace_options){.threads = 3, .chunk_size = 999, .limit = 33001});
        assert_misses(each, all, (stackdist_trace_options){.by_address = true, .fields = fields});
        free(all);
    }
}

TEST(arrays_go_through_caches_and_stay_unchanged) {
    static const uint64_t keys[] = {0, 0, UINT64_MAX, 0, UINT64_MAX, 2, 0};
    static const uint64_t misses[] = {0, UINT64_MAX, 2, 0};
    stackdist_columns columns = {
        .struct_size = sizeof columns, .count = SD_COUNT_OF(keys), .keys = keys};
    stackdist_trace_options options = {.struct_size = sizeof options, .through = "2x1"};
    stackdist_trace *trace = NULL;
    const stackdist_batch *batch = NULL;
    assert_ok(stackdist_trace_open_columns(&columns, &options, &trace, &why));
    assert_ok(stackdist_trace_read(trace, &batch, &why));
    assert_int_equal(batch->count, SD_COUNT_OF(misses));
    assert_memory_equal(batch->keys, misses, sizeof misses);
    stackdist_trace_close(trace);
    options.part_count = 2;
    assert_fails(stackdist_trace_open("example", &options, &trace, &why), STACKDIST_ERROR_USAGE,
                 "whole trace");
}

TEST(the_commands_see_the_miss_stream) {
    assert_reads("a\nb\na\nc\na\nb\n", "--through 2x1", "\"a\" \"b\" \"c\" \"a\"");
    write_text("t", "0\n1\n");
    assert_contains(output_of("stackdist curve t t --pieces --through 2x1 --json"),
                    "\"through_hits\": 2");
    output_of("{ echo 9; yes 1 | head -n 99999; echo 9; } >t");
    assert_string_equal(output_of("stackdist distances t --through 1x1"), "inf\ninf\n2\n");

    /* The group x has only a hit, so it gets no row. */
    write_text("t", "key,g\n1,w\n1,x\n1,z\n2,y\n1,z\n");
    assert_string_equal(output_of("stackdist curve t --key-column key --group-by g --through 1x1 "
                                  "--sizes 2 --csv | cut -d, -f2,3,6"),
                        "hits,misses,group\n0,1,w\n0,1,y\n1,0,z\n");

    write_text("t", "0 w 1000\n0 r 1008\n0 w 1040\n1 r 1000\n1 w 1010\n0 r 1000\n");
    const char *numa = "stackdist numa t -f multicpu --remote-ref 3 --remote-move 99 --through 4x2";
    const outcome *result = run("%s --csv | cut -d, -f2", numa);
    assert_string_equal(result->out, "cost\n6\n");
    assert_contains(result->err, "left out 2 references that hit");
    assert_contains(result->err, "warning: 1 write hit");
    assert_string_equal(output_of("%s --block-size 128 --csv | cut -d, -f2", numa), "cost\n5\n");
}

TEST(what_cannot_be_right_is_refused) {
    write_text("t", "0 40\n1 80\n");
    assert_refused("stackdist curve t -f din --through 64", 2, "SETSxWAYS");
    assert_refused("stackdist curve t -f din --through 4x0", 2, "at least 1");
    assert_refused("stackdist curve t -f din --through 4x2,", 2, "SETSxWAYS");
    assert_refused("stackdist curve t -f din --through 4294967296x4294967296", 2, "up to");
    assert_refused("stackdist curve t -f din --through 4x2 --writebacks", 2, "--writebacks");
    assert_refused("stackdist sets t -f din --through 4x2 --writebacks", 2, "--writebacks");
    assert_refused("stackdist curve t -f din --through 4x2 --cache key-value", 2, "key-value");
    assert_refused("stackdist sets t -f din --through 4x2 --sector-size 16", 2, "--through");
    assert_refused("stackdist sets t -f din --sector-size 48", 2, "must divide");
    assert_refused("stackdist sets t -f din --sector-size 1 --block-size 2K", 2, "1024 sectors");
    assert_refused("stackdist sets t -f din --sector-size 16 --model smith", 2, "--model");
    assert_refused("stackdist sets example --sector-size 16", 2, "no addresses");
    assert_refused("stackdist sets example --writebacks", 2, "no operations");
}

static void assert_cell(stackdist_sets *sets, const stackdist_sets_options *options,
                        const stackdist_batch *trace, size_t set_index, size_t way_index) {
    const uint64_t per_block = options->sectors_per_block;
    cache own = make_cache(options->set_counts[set_index], options->ways[way_index]);
    cache full = make_cache(1, own.sets * own.ways);
    bool *seen = checked_calloc(100 * per_block, sizeof *seen);
    stackdist_set_counts wanted = {0};
    for (size_t t = 0; t < trace->count; t++) {
        uint64_t key = trace->keys[t];
        own.writebacks = t == options->engine->warmup ? 0 : own.writebacks;
        bool hit =
            hits(&own, key / per_block, key % per_block, trace->operations[t] == STACKDIST_WRITE);
        bool full_hit = hits(&full, key / per_block, key % per_block, false);
        uint64_t *kind = hit          ? &wanted.hits
                         : !seen[key] ? &wanted.cold_misses
                         : full_hit   ? &wanted.conflict_misses
                                      : &wanted.capacity_misses;
        *kind += t >= options->engine->warmup;
        seen[key] = true;
    }
    uint64_t dirty_at_end = 0;
    for (size_t i = 0; i < own.sets * own.ways; i++)
        dirty_at_end += (uint64_t)__builtin_popcountll(own.lines[i].dirty);
    stackdist_set_counts got;
    stackdist_writeback_counts dirty;
    assert_ok(stackdist_sets_writebacks(sets, set_index, way_index, &dirty, &why));
    assert_ok(stackdist_sets_result(sets, set_index, way_index, &got, &why));
    assert_memory_equal(&got, &wanted, sizeof got);
    assert_int_equal(dirty.writebacks, own.writebacks);
    assert_int_equal(dirty.dirty_at_end, dirty_at_end);
    free(own.lines);
    free(full.lines);
    free(seen);
}

static void assert_grid(stackdist_profiler_options engine, uint64_t per_block, size_t count) {
    static const uint64_t set_counts[] = {3, 1, 4};
    static const uint64_t ways[] = {1, 5, 2};
    uint64_t seed = count + per_block;
    uint64_t *keys = checked_calloc(count, sizeof *keys);
    uint8_t *operations = checked_calloc(count, 1);
    for (size_t t = 0; t < count; t++) {
        uint64_t blocks = sd_random(&seed) % 4 ? 6 : 100;
        keys[t] = sd_random(&seed) % (blocks * per_block);
        operations[t] = (uint8_t)(1U << sd_random(&seed) % 3);
    }
    engine.struct_size = sizeof engine;
    const stackdist_sets_options options = {
        sizeof options, set_counts, SD_COUNT_OF(set_counts), ways, SD_COUNT_OF(ways), &engine,
        per_block,      true};
    stackdist_sets *sets = NULL;
    stackdist_writeback_counts early;
    assert_ok(stackdist_sets_create(&options, &sets, &why));
    stackdist_batch part = {.count = count / 30, .keys = keys};
    assert_fails(stackdist_sets_push(sets, &part, &why), STACKDIST_ERROR_USAGE, "operation");
    part.operations = operations;
    assert_ok(stackdist_sets_push(sets, &part, &why));
    assert_ok(stackdist_sets_writebacks(sets, 0, 0, &early, &why));
    part = (stackdist_batch){.count = count - part.count,
                             .keys = keys + part.count,
                             .operations = operations + part.count};
    assert_ok(stackdist_sets_push(sets, &part, &why));
    const stackdist_batch whole = {.count = count, .keys = keys, .operations = operations};
    for (size_t i = 0; i < SD_COUNT_OF(set_counts) * SD_COUNT_OF(ways); i++)
        assert_cell(sets, &options, &whole, i / SD_COUNT_OF(ways), i % SD_COUNT_OF(ways));
    stackdist_sets_destroy(sets);
    free(keys);
    free(operations);
}

TEST(sectors_and_writebacks_match_simulated_caches) {
    assert_grid((stackdist_profiler_options){.engine = "reference"}, 4, 3000);
    assert_grid((stackdist_profiler_options){.warmup = 700}, 1, 3000);
    assert_grid((stackdist_profiler_options){.warmup = 100}, 64, 3000);
    assert_grid((stackdist_profiler_options){.threads = 3, .warmup = 70000}, 3, 140000);
}

TEST(level_has_sectors_and_writebacks_too) {
    assert_grid((stackdist_profiler_options){.engine = "level", .warmup = 20}, 4,
                on_simulator() ? 60 : 3000);
}

TEST(mpki_counts_each_instruction_once) {
    /* Each instruction spans two blocks, and loads a new one. */
    output_of("awk 'BEGIN { for (i = 1; i <= 50000; i++) printf \"I  3e,4\\n L %%x,8\\n\", 64 * (i "
              "+ 1) }' >t");
    static const char *const cases[][2] = {
        {"", "50000,1000.040000"},
        {"--ops read", "50000,1000.000000"},
        {"--through 1x4", "50000,1000.040000"},
        {"--limit 30", "10,1200.000000"},
        {"--warmup 120000", "10000,1000.000000"},
        {"--warmup 40002 --through 1x4 --limit 135000", "5000,1000.000000"},
    };
    for (size_t i = 0; i < SD_COUNT_OF(cases); i++) {
        const char *json =
            output_of("stackdist sets t -f lackey --sets 1 --ways 4 --json %s", cases[i][0]);
        const char *instructions = strstr(json, "\"instructions\": ");
        const char *mpki = strstr(json, "\"mpki\": ");
        if (!instructions || !mpki)
            FAIL("no mpki with '%s'", cases[i][0]);
        char got[64];
        snprintf(got, sizeof got, "%.0f,%.6f", strtod(strchr(instructions, ' '), NULL),
                 strtod(strchr(mpki, ' '), NULL));
        assert_string_equal(got, cases[i][1]);
    }
    write_text("t", "2 0\n1 20\n0 80\n0 20\n");
    assert_string_equal(output_of("stackdist sets t -f din --sets 1 --ways 1 --sector-size 32 "
                                  "--writebacks --csv | cut -d, -f5,8-"),
                        "misses,cold,capacity,conflict,size_bytes,writebacks,dirty_at_end,traffic,"
                        "traffic_bytes,mpki\n"
                        "4,3,1,0,64,1,0,5,160,4000\n");
}

int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_misses_are_those_of_simulated_private_caches),
        cmocka_unit_test(arrays_go_through_caches_and_stay_unchanged),
        cmocka_unit_test(the_commands_see_the_miss_stream),
        cmocka_unit_test(what_cannot_be_right_is_refused),
        cmocka_unit_test(sectors_and_writebacks_match_simulated_caches),
        cmocka_unit_test(level_has_sectors_and_writebacks_too),
        cmocka_unit_test(mpki_counts_each_instruction_once),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}

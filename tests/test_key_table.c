#include "base/key_table.h"
#include "support/check.h"
#include "support/workloads.h"
#include "vector/isa.h"

static void fill(sd_key_table *table, uint64_t stride, uint32_t count, sd_pool *pool) {
    sd_key_table_init(table);
    table->pool = pool;
    table->seed = stride * 31 % 1000;
    for (uint32_t i = 0; i < count; i++) {
        assert_ok(sd_key_table_reserve(table, 1, &why));
        *sd_key_table_value(table, i * stride) = i + 1;
    }
    assert_int_equal(table->key_count, count);
}

/* A look-up never goes past a run of full buckets. */
static void assert_short_probes(uint64_t stride, uint32_t count) {
    sd_key_table table;
    fill(&table, stride, count, NULL);
    const sd_bucket *buckets = table.buckets.data;
    size_t run = 0;
    for (size_t at = 0; at < table.bucket_count; at++) {
        run = buckets[at].used == SD_BUCKET_SLOTS ? run + 1 : 0;
        assert_in_range(run, 0, 40);
    }
    sd_key_table_release(&table);
}

static uint64_t inverse_of(uint64_t odd) {
    uint64_t inverse = odd;
    for (int i = 0; i < 5; i++)
        inverse *= 2 - odd * inverse;
    return inverse;
}

TEST(strides_do_not_collide) {
    for (unsigned shift = 0; shift < 64; shift++)
        assert_short_probes(1ULL << shift, 1U << SD_MIN(16, 64 - shift));
}

TEST(multiples_of_a_hash_constants_inverse_do_not_collide) {
    assert_short_probes(inverse_of(SD_HASH_MULTIPLIER), 1 << 17);
    assert_short_probes(inverse_of(SD_HASH_MULTIPLIER * SD_HASH_MULTIPLIER), 1 << 17);
    assert_short_probes(inverse_of(0x9e3779b97f4a7c15U), 1 << 17);
}

TEST(each_table_has_its_own_seed) {
    sd_key_table a;
    sd_key_table b;
    sd_key_table_init(&a);
    sd_key_table_init(&b);
    assert_int_not_equal(a.seed, b.seed);
}

TEST(growing_and_dropping_keep_the_right_keys) {
    enum { COUNT = 1800000, DROPPED = 700001 };
    sd_key_table table;
    sd_pool *pool = NULL;
    assert_ok(stackdist_pool_create(3, &pool, &why));
    fill(&table, 3, COUNT, pool);
    assert_ok(sd_key_table_drop_up_to(&table, DROPPED, &why));
    assert_int_equal(table.key_count, COUNT - DROPPED);
    for (uint32_t i = 0; i < COUNT; i++)
        assert_int_equal(*sd_key_table_value(&table, i * 3ULL), i < DROPPED ? 0 : i + 1 - DROPPED);
    stackdist_pool_destroy(pool);
    sd_key_table_release(&table);
}

TEST(overflow_wraps_around_the_end) {
    sd_key_table table;
    sd_key_table_init(&table);
    assert_ok(sd_key_table_reserve(&table, 40, &why));
    uint64_t keys[40];
    for (uint64_t key = 0, count = 0; count < SD_COUNT_OF(keys); key++)
        if (sd_hash(key, table.seed) >> 50 == 0x3fff) {
            keys[count++] = key;
            *sd_key_table_value(&table, key) = count;
        }
    assert_ok(sd_key_table_reserve(&table, 9000, &why));
    for (size_t i = 0; i < SD_COUNT_OF(keys); i++)
        assert_int_equal(*sd_key_table_value(&table, keys[i]), i + 1);
    sd_key_table_release(&table);
}

/* Many keys have the first or the last bucket as their home, and one has the hash 0, which an
 * unused slot also holds. */
static void choose_crowded_keys(uint64_t seed, uint64_t *keys, size_t count) {
    keys[0] = seed;
    for (uint64_t key = 0, found = 1; found < count; key++)
        if (found >= 40 || (uint16_t)((sd_hash(key, seed) >> 48) + 16) < 32)
            keys[found++] = key;
}

TEST(exchanging_and_clearing_follow_a_plain_array) {
    enum { KEYS = 2500, COUNT = 3 * SD_STEP_BATCH };
    uint64_t known[KEYS];
    uint64_t keys[COUNT];
    uint32_t times[COUNT];
    uint32_t wanted[COUNT];
    uint64_t random = 1;
    for (size_t isa = 0; stackdist_isa_name(isa); isa++) {
        const sd_cpu_steps *steps = NULL;
        assert_ok(sd_choose_steps(stackdist_isa_name(isa), &steps, &why));
        sd_key_table table = {.seed = UINT64_MAX - isa};
        assert_ok(sd_key_table_reserve(&table, KEYS, &why));
        choose_crowded_keys(table.seed, known, KEYS);
        for (size_t round = 0; round < 40; round++) {
            uint32_t latest[KEYS] = {0};
            uint64_t added[KEYS];
            size_t added_count = 0;
            for (uint32_t t = 0; t < COUNT; t++) {
                size_t id = draw(&random, draw(&random, 2) ? 40 : KEYS);
                if (latest[id] == 0)
                    added[added_count++] = known[id];
                keys[t] = known[id];
                wanted[t] = latest[id];
                latest[id] = times[t] = t + 1;
            }
            for (size_t done = 0, count = 0; done < COUNT; done += count) {
                count = 1 + draw(&random, 10 + round * round * 2);
                count = SD_MIN(count, COUNT - done);
                sd_exchange_keys(steps, &table, keys + done, count, times + done);
            }
            assert_memory_equal(times, wanted, sizeof times);
            assert_int_equal(table.key_count, added_count);
            sd_key_table_clear(&table, added);
        }
        sd_key_table_release(&table);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strides_do_not_collide),
        cmocka_unit_test(multiples_of_a_hash_constants_inverse_do_not_collide),
        cmocka_unit_test(each_table_has_its_own_seed),
        cmocka_unit_test(growing_and_dropping_keep_the_right_keys),
        cmocka_unit_test(overflow_wraps_around_the_end),
        cmocka_unit_test(exchanging_and_clearing_follow_a_plain_array),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

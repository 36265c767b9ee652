/* Each data-parallel primitive against plain C, at awkward lengths and several group sizes. */
#include "base/hash.h"
#include "engine/device/bins.h"
#include "primitives/sources.h"
#include "support/device.h"

enum { DEVICE_COUNT = 4, LONGEST = 70001, LONGEST_SIMULATED = 2100 };

static sd_device devices[DEVICE_COUNT];
static sd_cl_buffer buffers[DEVICE_COUNT][3];
static bool simulated;
static bool refused[DEVICE_COUNT];

static int open_devices(void **state) {
    (void)state;
    static const char *const sources[] = {sd_histogram_cl, sd_bitonic_cl, sd_vector_merge_cl,
                                          sd_rank_cl, NULL};
    static const size_t groups[DEVICE_COUNT] = {256, 32, 2, 1};
    simulated = on_simulator();
    for (size_t i = 0; i < DEVICE_COUNT; i++) {
        sd_device *device = &devices[i];
        assert_ok(sd_cl_open(NULL, false, &device->cl, &why));
        assert_ok(sd_choose_shape(groups[i] == 1 ? "cpu" : "gpu", sd_cl_device(device->cl),
                                  &device->shape, &why));
        device->shape.group = groups[i];
        /* Several tiles must fit the longest test. */
        device->shape.merge_run = SD_MIN(device->shape.merge_run, 512);
        assert_ok(sd_device_build(device, &(sd_program){.sources = sources}, &why));
        /* Only on rusticl may the probe refuse a shape, and only one narrower than its vectors. */
        if (groups[i] <= 2 && strcmp(sd_cl_device(device->cl)->platform, "rusticl") == 0)
            refused[i] = sd_device_probe(device, &why) != STACKDIST_OK;
        else
            assert_ok(sd_device_probe(device, &why));
        sd_cl_begin_work(device->cl, 0);
    }
    return 0;
}

static int close_devices(void **state) {
    (void)state;
    for (size_t i = 0; i < DEVICE_COUNT; i++) {
        for (size_t b = 0; b < 3; b++)
            sd_cl_release(devices[i].cl, &buffers[i][b]);
        sd_device_close(&devices[i]);
    }
    return 0;
}

typedef void check_length(sd_device *device, sd_cl_buffer *buffer, size_t length);

/* Buffers are exactly as long as the data, so that a simulator sees any overrun. */
static void at_awkward_lengths(check_length *check, size_t run_offset) {
    for (size_t i = 0; i < DEVICE_COUNT; i++) {
        if (refused[i])
            continue;
        sd_device *device = &devices[i];
        size_t tile = device->shape.group * *(size_t *)((char *)&device->shape + run_offset);
        size_t lengths[] = {1,      2, 17, tile - 1, tile, tile + 1, 2 * tile + 1, 3 * tile - 1,
                            LONGEST};
        for (size_t l = 0; l < SD_COUNT_OF(lengths); l++) {
            if (simulated && (lengths[l] > LONGEST_SIMULATED || lengths[l] == tile - 1))
                continue;
            for (size_t b = 0; b < 3; b++) {
                sd_cl_release(device->cl, &buffers[i][b]);
                sd_cl_reserve(device->cl, &buffers[i][b], 8 * lengths[l]);
            }
            check(device, buffers[i], lengths[l]);
        }
    }
}

static void *downloaded(sd_device *device, const sd_cl_buffer *buffer, size_t bytes) {
    void *data = checked_calloc(bytes, 1);
    assert_ok(sd_cl_download(device->cl, buffer, 0, data, bytes, &why));
    return data;
}

static void check_scan(sd_device *device, sd_cl_buffer *buffer, size_t length,
                       sd_scan_operation operation, sd_direction direction) {
    uint64_t random = length;
    uint32_t *values = checked_calloc(length, sizeof *values);
    /* Some segments are shorter than a run, and some longer than a tile. */
    for (size_t i = 0; i < length; i++)
        values[i] =
            draw(&random, i / 500 % 20 == 0 ? 3 : 9000) ? 0 : (uint32_t)draw(&random, UINT32_MAX);
    sd_cl_upload(device->cl, buffer, 0, values, 4 * length);
    sd_scan(device, buffer, length, operation, direction);
    uint32_t *got = downloaded(device, buffer, 4 * length);
    uint32_t carried = 0;
    for (size_t step = 0; step < length; step++) {
        size_t i = direction == SD_FORWARD ? step : length - 1 - step;
        assert_int_equal(got[i], carried);
        if (operation == SD_SCAN_SUM)
            carried += values[i];
        else if (values[i] != 0)
            carried = values[i];
    }
    free(values);
    free(got);
}

static void check_sums(sd_device *device, sd_cl_buffer *buffer, size_t length) {
    check_scan(device, buffer, length, SD_SCAN_SUM, SD_FORWARD);
}

static void check_copy_scans(sd_device *device, sd_cl_buffer *buffer, size_t length) {
    check_scan(device, buffer, length, SD_SCAN_COPY, SD_FORWARD);
    check_scan(device, buffer, length, SD_SCAN_COPY, SD_BACKWARD);
}

TEST(scan) {
    at_awkward_lengths(check_sums, offsetof(sd_shape, run));
}

TEST(segmented_copy_scan) {
    at_awkward_lengths(check_copy_scans, offsetof(sd_shape, run));
}

typedef struct record {
    uint64_t key;
    uint32_t position;
} record;

static int compare_records(const void *left, const void *right) {
    const record *a = left;
    const record *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return a->position < b->position ? -1 : 1;
}

static record *sorted_records(const uint64_t *keys, size_t length) {
    record *records = checked_calloc(length, sizeof *records);
    for (size_t i = 0; i < length; i++)
        records[i] = (record){keys[i], (uint32_t)i + 1};
    qsort(records, length, sizeof *records, compare_records);
    return records;
}

static void check_bitonic(sd_device *device, sd_cl_buffer *buffer, size_t length) {
    uint64_t *keys = make_workload(EXTREME_KEYS, length, length / 2 + 5, length);
    sd_cl_upload(device->cl, &buffer[0], 0, keys, 8 * length);
    sd_bitonic_sort(device, &buffer[0], &buffer[1], &buffer[2], length);
    uint64_t *got_keys = downloaded(device, &buffer[1], 8 * length);
    uint32_t *got_positions = downloaded(device, &buffer[2], 4 * length);
    record *wanted = sorted_records(keys, length);
    for (size_t i = 0; i < length; i++) {
        assert_int_equal(got_keys[i], wanted[i].key);
        assert_int_equal(got_positions[i], wanted[i].position);
    }
    free(keys);
    free(got_keys);
    free(got_positions);
    free(wanted);
}

TEST(bitonic_sort) {
    at_awkward_lengths(check_bitonic, offsetof(sd_shape, bitonic_run));
}

static void check_ranks(sd_device *device, sd_cl_buffer *buffer, size_t length) {
    uint64_t *keys =
        make_workload(length % 2 ? SAWTOOTH : UNIFORM, length, length % 700 + 1, length);
    uint64_t *distances = distances_by_definition(keys, length, 0);
    uint64_t *links = checked_calloc(length, sizeof *links);
    for (size_t t = 0; t < length; t++)
        for (size_t p = t; distances[t] != UINT64_MAX && links[t] == 0; p--)
            links[t] = keys[p - 1] == keys[t] ? p : 0;
    sd_cl_upload(device->cl, &buffer[0], 0, links, 8 * length);
    sd_rank(device, &buffer[0], 0, length, &buffer[1], &buffer[2]);
    uint64_t *got = downloaded(device, &buffer[1], 8 * length);
    record *wanted = sorted_records(links, length);
    for (size_t i = 0; i < length; i++) {
        assert_int_equal(got[i] >> 32, wanted[i].key);
        if (wanted[i].key != 0)
            assert_int_equal((uint32_t)got[i], distances[wanted[i].position - 1]);
    }
    free(keys);
    free(distances);
    free(links);
    free(got);
    free(wanted);
}

TEST(merge_ranks) {
    at_awkward_lengths(check_ranks, offsetof(sd_shape, merge_run));
}

static void check_histogram(sd_device *device, sd_cl_buffer *buffer, size_t length) {
    enum { DEEPEST = 6000 };
    uint64_t random = length;
    uint64_t *points = checked_calloc(length, sizeof *points);
    uint64_t wanted[DEEPEST + 1] = {0};
    for (size_t i = 0; i < length; i++) {
        uint64_t previous = draw(&random, 9);
        uint64_t distance = draw(&random, 2) ? 5000 : 1 + draw(&random, DEEPEST + 500);
        points[i] = previous << 32 | distance;
        wanted[previous != 0 && distance <= DEEPEST ? distance : 0] += 2;
    }
    sd_cl_upload(device->cl, buffer, 0, points, 8 * length);
    sd_device_bins bins = {0};
    sd_histogram histogram = {0};
    for (int round = 0; round < 2; round++)
        assert_ok(sd_bins_add(device, &bins, (sd_points){buffer, length, 0, DEEPEST, true},
                              &histogram, &why));
    assert_ok(sd_bins_drain(device, &bins, &histogram, &why));
    assert_int_equal(histogram.bin_count, DEEPEST + 1);
    for (size_t distance = 0; distance <= DEEPEST; distance++)
        assert_int_equal(sd_histogram_bins(&histogram)[distance], wanted[distance]);
    /* One first reference more than the points have must not pass for a cold miss. */
    sd_points miscounted = {buffer, length, wanted[0] / 2 + 1, DEEPEST, true};
    if (miscounted.firsts <= length) {
        assert_ok(sd_bins_add(device, &bins, miscounted, &histogram, &why));
        assert_fails(sd_bins_drain(device, &bins, &histogram, &why), STACKDIST_ERROR_DEVICE,
                     "gives wrong answers");
    }
    sd_cl_release(device->cl, &bins.buffer);
    sd_histogram_release(&histogram);
    free(points);
}

TEST(histogram) {
    at_awkward_lengths(check_histogram, offsetof(sd_shape, run));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scan),         cmocka_unit_test(segmented_copy_scan),
        cmocka_unit_test(bitonic_sort), cmocka_unit_test(merge_ranks),
        cmocka_unit_test(histogram),
    };
    return cmocka_run_group_tests(tests, open_devices, close_devices);
}

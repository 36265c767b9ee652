#include "primitives/primitives.h"

void sd_clear(sd_device *device, const sd_cl_buffer *values, size_t count) {
    SD_LAUNCH(device->cl, "clear", sd_tiles(device, count), 4 * count, SD_BUFFER(values),
              SD_UINT(count));
}

void sd_copy_words(sd_device *device, const sd_cl_buffer *from, size_t first, size_t count,
                   const sd_cl_buffer *to, size_t offset) {
    SD_LAUNCH(device->cl, "copy_words", sd_tiles(device, count), 16 * count, SD_BUFFER(from),
              SD_UINT(first), SD_UINT(count), SD_BUFFER(to), SD_UINT(offset));
}

bool sd_try_to_grow(sd_device *device, sd_cl_buffer *buffer, size_t kept, size_t count) {
    sd_cl_buffer larger = {0};
    if (8 * count <= buffer->bytes)
        return true;
    if (!sd_try_for_room(device, &larger, 8 * count))
        return false;
    sd_copy_words(device, buffer, 0, kept, &larger, 0);
    sd_cl_release(device->cl, buffer);
    *buffer = larger;
    return true;
}

bool sd_try_for_room(sd_device *device, sd_cl_buffer *buffer, size_t bytes) {
    return (bytes > buffer->bytes && bytes + bytes / 2 <= sd_cl_memory_limit(device->cl) / 16 &&
            sd_cl_try_reserve(device->cl, buffer, bytes + bytes / 2)) ||
           sd_cl_try_reserve(device->cl, buffer, bytes);
}

bool sd_try_for_scratch(sd_device *device, size_t count) {
    bool fits =
        sd_cl_try_reserve(device->cl, &device->tile_table,
                          4 * sd_divide_up(count, device->shape.group * device->shape.merge_run));
    size_t depth = 0;
    do {
        count = sd_tiles(device, count);
        fits = fits && sd_cl_try_reserve(device->cl, &device->scan_totals[depth++], 4 * count);
    } while (count > 1);
    return fits;
}

static void scan_at_depth(sd_device *device, const sd_cl_buffer *values, size_t count,
                          sd_scan_operation operation, sd_direction direction, size_t depth) {
    size_t tiles = sd_tiles(device, count);
    sd_cl_buffer *totals = &device->scan_totals[depth];
    sd_cl_reserve(device->cl, totals, 4 * tiles);
    if (tiles > 1) {
        SD_LAUNCH(device->cl, "scan_reduce", tiles, 4 * (count + tiles), SD_BUFFER(values),
                  SD_UINT(count), SD_UINT(operation), SD_UINT(direction), SD_BUFFER(totals));
        scan_at_depth(device, totals, tiles, operation, SD_FORWARD, depth + 1);
    }
    SD_LAUNCH(device->cl, "scan_tiles", tiles, 8 * count + 4 * tiles, SD_BUFFER(values),
              SD_UINT(count), SD_UINT(operation), SD_UINT(direction), SD_BUFFER(totals));
}

void sd_scan(sd_device *device, const sd_cl_buffer *values, size_t count,
             sd_scan_operation operation, sd_direction direction) {
    scan_at_depth(device, values, count, operation, direction, 0);
}

void sd_bitonic_sort(sd_device *device, const sd_cl_buffer *input, const sd_cl_buffer *keys,
                     const sd_cl_buffer *positions, size_t count) {
    size_t tile = device->shape.group * device->shape.bitonic_run;
    for (size_t top = tile / 2; top == tile / 2 || top < count; top *= 2) {
        for (size_t span = top; span >= tile; span /= 2) {
            size_t comparisons = sd_round_up(count - span, 2 * span) / 2;
            SD_LAUNCH(device->cl, "bitonic_step", sd_tiles(device, comparisons), 24 * count,
                      SD_BUFFER(keys), SD_BUFFER(positions), SD_UINT(count), SD_UINT(span),
                      SD_UINT(span == top), SD_UINT(comparisons));
        }
        SD_LAUNCH(device->cl, "bitonic_tiles", sd_divide_up(count, tile), 24 * count,
                  SD_BUFFER(input), SD_BUFFER(keys), SD_BUFFER(positions), SD_UINT(count),
                  SD_UINT(top < tile));
    }
}

void sd_rank(sd_device *device, const sd_cl_buffer *links, size_t live, size_t count,
             sd_cl_buffer *points, sd_cl_buffer *spare) {
    sd_cl *cl = device->cl;
    size_t tile = device->shape.group * device->shape.merge_run;
    size_t tiles = sd_divide_up(count, tile);
    sd_cl_buffer *splits = &device->tile_table;
    sd_cl_reserve(cl, splits, 4 * tiles);
    SD_LAUNCH(cl, "rank_tiles", tiles, 16 * count, SD_BUFFER(links), SD_UINT(live), SD_UINT(count),
              SD_BUFFER(points));
    for (size_t width = tile; width < count; width *= 2) {
        SD_LAUNCH(cl, "merge_split", sd_divide_up(tiles, device->shape.group), 4 * tiles,
                  SD_BUFFER(points), SD_UINT(count), SD_UINT(width), SD_UINT(tiles),
                  SD_BUFFER(splits));
        sd_cl_count_scattered(cl, 16 * sd_log2_up(width) * tiles, 2 * sd_log2_up(width) * tiles);
        SD_LAUNCH(cl, "merge_tiles", tiles, 16 * count + 8 * tiles, SD_BUFFER(points),
                  SD_UINT(count), SD_UINT(width), SD_BUFFER(splits), SD_BUFFER(spare));
        sd_swap_buffers(points, spare);
    }
}

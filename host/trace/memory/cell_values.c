#include "trace/memory/cell_values.h"

#include <math.h>
#include <stdio.h>

#include "trace/records/times.h"

static uint8_t flags_of(sd_cell cell) {
    return cell.cells->flags[cell.row];
}

static bool is_plain_number(sd_cell cell) {
    return !sd_has_strings(cell.array) && !flags_of(cell);
}

static double float_of(sd_cell cell) {
    double value = 0;
    memcpy(&value, &cell.cells->numbers[cell.row], sizeof value);
    return value;
}

static sd_span text_of(sd_cell cell, sd_cell_text *room) {
    if (!(flags_of(cell) & SD_CELL_NOT_WHOLE))
        return sd_text_of_cell(cell.array, cell.cells, cell.row, room);
    snprintf(room->bytes, sizeof room->bytes, "%.17g", float_of(cell));
    return sd_span_of(room->bytes);
}

/* False unless the cell is a float that is not whole and that fits. From 52 days on, a double does
 * not hold nanoseconds, and rounding to microseconds gives back what a log would have had. */
static bool scale_float(sd_cell cell, uint64_t unit, uint64_t *nanoseconds) {
    double value = flags_of(cell) & SD_CELL_NOT_WHOLE ? float_of(cell) : -1;
    if (!(value >= 0 && value * (double)unit < 0x1.fp63))
        return false;
    double step = value * (double)unit >= 0x1p52 && unit > SD_MICROSECOND ? SD_MICROSECOND : 1;
    double whole = floor(value);
    *nanoseconds =
        (uint64_t)whole * unit + (uint64_t)(round((value - whole) * (double)unit / step) * step);
    return true;
}

stackdist_status sd_time_of_cell(const sd_dialect *dialect, sd_cell cell, uint64_t *time,
                                 stackdist_error *error) {
    sd_cell_text room;
    if (is_plain_number(cell))
        return sd_scale_time(dialect, cell.cells->numbers[cell.row], time, error);
    return scale_float(cell, dialect->time_unit, time)
               ? STACKDIST_OK
               : sd_read_time(dialect, text_of(cell, &room), time, error);
}

stackdist_status sd_ttl_of_cell(const sd_dialect *dialect, sd_cell cell, uint64_t *ttl,
                                stackdist_error *error) {
    sd_cell_text room;
    *ttl = is_plain_number(cell) ? sd_scale_ttl(dialect, cell.cells->numbers[cell.row]) : 0;
    if (is_plain_number(cell) || (flags_of(cell) & SD_CELL_NULL) ||
        scale_float(cell, dialect->ttl_unit, ttl) ||
        ((flags_of(cell) & SD_CELL_NOT_WHOLE) && float_of(cell) > 0))
        return STACKDIST_OK;
    return sd_read_ttl(dialect, text_of(cell, &room), ttl, error);
}

stackdist_status sd_group_of_cell(sd_local_groups *groups, sd_cell cell, uint32_t *group,
                                  stackdist_error *error) {
    sd_cell_text room;
    if (flags_of(cell) & SD_CELL_NULL)
        return sd_find_group(groups, sd_span_of(""), group, error);
    if (is_plain_number(cell))
        return sd_group_numbered(groups, cell.cells->numbers[cell.row], group, error);
    return sd_group_named(groups, sd_text_of_cell(cell.array, cell.cells, cell.row, &room), group,
                          error);
}

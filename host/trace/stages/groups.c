/* Two stages: one gives records the groups that come from another of their columns, and the other
 * numbers the groups of the whole trace. That sees only the selected records, and sees them in
 * order, so the numbers have no gaps and do not depend on how the file is cut. */
#include "trace/stages/stages.h"

static sd_schedule schedule_deriving(const sd_dialect *dialect, const sd_key_space *keys) {
    (void)keys;
    return dialect->grouping == SD_BY_OPERATION || dialect->grouping == SD_BY_PROCESSOR
               ? SD_WITH_PARSER
               : SD_NOT_NEEDED;
}

static stackdist_status group_by_operation(sd_local_groups *groups, sd_columns columns,
                                           stackdist_error *error) {
    static const struct {
        uint8_t operation;
        const char *name;
    } all[] = {{STACKDIST_READ, "read"},
               {STACKDIST_WRITE, "write"},
               {STACKDIST_FETCH, "fetch"},
               {SD_DELETE, "delete"},
               {SD_EXPIRE, "expire"}};
    uint32_t group_of[SD_EXPIRE + 1] = {0};
    for (size_t i = 0; i < SD_COUNT_OF(all); i++)
        SD_TRY(sd_find_group(groups, sd_span_of(all[i].name), &group_of[all[i].operation], error));
    for (size_t i = 0; i < columns.count; i++)
        columns.groups[i] = group_of[columns.operations[i]];
    return STACKDIST_OK;
}

static stackdist_status derive_groups(sd_workspace *work, sd_chunk *chunk, stackdist_error *error) {
    const sd_columns columns = chunk->columns;
    sd_local_groups *groups = work->parser.groups;
    if (work->parser.dialect->grouping == SD_BY_OPERATION)
        return group_by_operation(groups, columns, error);
    for (size_t i = 0; i < columns.count; i++)
        SD_TRY(sd_group_numbered(groups, columns.processors[i], &columns.groups[i], error));
    return STACKDIST_OK;
}

const sd_column_stage sd_derive_groups_stage = {"derive groups", schedule_deriving, derive_groups};

static sd_schedule schedule_numbering(const sd_dialect *dialect, const sd_key_space *keys) {
    (void)keys;
    return dialect->columns.groups ? SD_IN_ORDER : SD_NOT_NEEDED;
}

static stackdist_status number_groups(sd_workspace *work, sd_chunk *chunk, stackdist_error *error) {
    const sd_local_groups *own = work->parser.groups;
    uint32_t *in_trace = own->in_trace;
    uint32_t *groups = chunk->columns.groups;
    for (size_t i = 0, count = chunk->columns.count; i < count; i++) {
        if (SD_UNLIKELY(in_trace[groups[i]] == 0)) {
            uint32_t number = 0;
            SD_TRY(sd_number_group(work->keys->groups, sd_local_group_name(own, groups[i]), &number,
                                   error));
            in_trace[groups[i]] = number + 1;
        }
        groups[i] = in_trace[groups[i]] - 1;
    }
    return STACKDIST_OK;
}

const sd_column_stage sd_number_groups_stage = {"number groups", schedule_numbering, number_groups};

/* Three stages that make each reference's instruction its group.
 *
 * Some formats give an instruction only as the fetch before its loads and stores. The first stage
 * follows those fetches within a chunk, before any are filtered out. The second names the
 * instructions. The records before a chunk's first fetch must wait for the chunk before, so the
 * third, which goes in order, names those.
 */
#include <inttypes.h>
#include <stdio.h>

#include "trace/stages/stages.h"

#define IN_EARLIER_CHUNK UINT64_MAX

static sd_schedule schedule_following(const sd_dialect *dialect, const sd_key_space *keys) {
    (void)keys;
    return dialect->columns.instructions && (dialect->traits & SD_FETCHES_INSTRUCTIONS)
               ? SD_WITH_PARSER
               : SD_NOT_NEEDED;
}

/* Another processor's fetch says nothing. */
static uint64_t instruction_for(sd_fetch fetch, const sd_columns *columns, size_t record) {
    return !columns->processors || columns->processors[record] == fetch.processor ? fetch.address
                                                                                  : 0;
}

static stackdist_status follow_fetches(sd_workspace *work, sd_chunk *chunk,
                                       stackdist_error *error) {
    (void)error;
    const sd_columns columns = chunk->columns;
    size_t i = 0;
    for (; i < columns.count && columns.operations[i] != STACKDIST_FETCH; i++)
        columns.instructions[i] = IN_EARLIER_CHUNK;
    work->has_fetch = i < columns.count;
    sd_fetch latest = {0};
    for (; i < columns.count; i++) {
        const bool is_fetch = columns.operations[i] == STACKDIST_FETCH;
        latest.address = is_fetch ? columns.keys[i] : latest.address;
        if (columns.processors)
            latest.processor = is_fetch ? columns.processors[i] : latest.processor;
        columns.instructions[i] = instruction_for(latest, &columns, i);
    }
    work->last_fetch = latest;
    return STACKDIST_OK;
}

const sd_column_stage sd_follow_fetches_stage = {"follow fetches", schedule_following,
                                                 follow_fetches};

static stackdist_status name_instruction(const sd_workspace *work, uint64_t address,
                                         uint32_t *group, stackdist_error *error) {
    sd_local_groups *groups = work->parser.groups;
    uint32_t *known = sd_key_map_entry(&groups->by_address, address, error);
    if (!known)
        return STACKDIST_ERROR_MEMORY;
    if (*known == 0) {
        sd_source_place place;
        if (work->keys->symbols)
            place = sd_place_of_address(work->keys->symbols,
                                        address ? address - work->parser.dialect->program_base : 0);
        else
            snprintf(place.text, sizeof place.text, "0x%" PRIx64, address);
        SD_TRY(sd_find_group(groups, sd_span_of(place.text), group, error));
        *known = *group + 1;
    }
    *group = *known - 1;
    return STACKDIST_OK;
}

static sd_schedule schedule_naming(const sd_dialect *dialect, const sd_key_space *keys) {
    (void)keys;
    return dialect->columns.instructions ? SD_WITH_PARSER : SD_NOT_NEEDED;
}

static stackdist_status name_instructions(sd_workspace *work, sd_chunk *chunk,
                                          stackdist_error *error) {
    const sd_columns columns = chunk->columns;
    sd_local_groups *groups = work->parser.groups;
    for (size_t i = 0; i < columns.count; i++) {
        const sd_group_tag tag = {columns.instructions[i], .kind = SD_NUMBERED_GROUP};
        sd_group_tag *place = sd_recall_group(groups, tag, &columns.groups[i]);
        if (SD_UNLIKELY(place)) {
            SD_TRY(name_instruction(work, tag.first, &columns.groups[i], error));
            *place = tag;
            place->group = columns.groups[i];
        }
    }
    return STACKDIST_OK;
}

const sd_column_stage sd_name_instructions_stage = {"name instructions", schedule_naming,
                                                    name_instructions};

static sd_schedule schedule_carrying(const sd_dialect *dialect, const sd_key_space *keys) {
    return schedule_following(dialect, keys) == SD_NOT_NEEDED ? SD_NOT_NEEDED : SD_IN_ORDER;
}

static stackdist_status carry_fetch(sd_workspace *work, sd_chunk *chunk, stackdist_error *error) {
    const sd_columns *columns = &chunk->columns;
    sd_fetch *latest = &work->keys->latest_fetch;
    for (size_t i = 0; i < columns->count && columns->instructions[i] == IN_EARLIER_CHUNK; i++)
        SD_TRY(name_instruction(work, instruction_for(*latest, columns, i), &columns->groups[i],
                                error));
    *latest = work->has_fetch ? work->last_fetch : *latest;
    return STACKDIST_OK;
}

const sd_column_stage sd_carry_fetch_stage = {"carry the last fetch", schedule_carrying,
                                              carry_fetch};

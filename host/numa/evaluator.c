#include "numa/evaluator.h"

bool sd_evaluate_reference(const bool *before, const bool *now, size_t columns, sd_event event,
                           stackdist_numa_cost *counts) {
    size_t copies = 0;
    size_t new_copies = 0;
    for (size_t memory = 0; memory < columns; memory++) {
        copies += now[memory];
        new_copies += now[memory] && !before[memory];
    }
    if (before[SD_GLOBAL] || now[SD_GLOBAL])
        counts->global_moves += new_copies;
    else
        counts->remote_moves += new_copies;
    if (now[event / 2])
        counts->local_refs++;
    else if (now[SD_GLOBAL])
        counts->global_refs++;
    else
        counts->remote_refs++;
    return event % 2 ? copies == 1 : copies >= 1;
}

#include "commands/topology/node_list.h"

#include <inttypes.h>

stackdist_status sd_read_small_number(sd_span word, const char *what, uint32_t *number,
                                      stackdist_error *error) {
    uint64_t value = 0;
    if (!sd_parse_decimal(word, &value) || value >= SD_TOPOLOGY_NUMBERS)
        return SD_BAD_FIELD(error, what, word, "a whole number below 65536");
    *number = (uint32_t)value;
    return STACKDIST_OK;
}

static stackdist_status add_range(sd_node_list *list, sd_span range, const char *what,
                                  stackdist_error *error) {
    uint32_t first = 0;
    uint32_t last = 0;
    const char *dash = memchr(range.at, '-', sd_length(range));
    dash = dash == range.at ? NULL : dash;
    SD_TRY(sd_read_small_number((sd_span){range.at, dash ? dash : range.end}, what, &first, error));
    SD_TRY(
        sd_read_small_number((sd_span){dash ? dash + 1 : range.at, range.end}, what, &last, error));
    if (last < first)
        return SD_MALFORMED(error, "the range '%s' runs backwards", sd_excerpt_of(range).text);
    if (list->number_count + (last - first) >= SD_TOPOLOGY_NUMBERS)
        return SD_MALFORMED(error, "the list has more than %d numbers", SD_TOPOLOGY_NUMBERS);
    while (first <= last)
        list->numbers[list->number_count++] = first++;
    return STACKDIST_OK;
}

stackdist_status sd_parse_ranges(sd_node_list *list, sd_span text, const char *what,
                                 stackdist_error *error) {
    list->number_count = 0;
    while (text.at < text.end) {
        sd_span item = sd_take_until(&text, ',');
        for (sd_span word = sd_next_word(&item); word.at < word.end; word = sd_next_word(&item))
            SD_TRY(add_range(list, word, what, error));
    }
    return STACKDIST_OK;
}

stackdist_status sd_add_node(sd_node_list *list, uint32_t number, sd_span processors,
                             stackdist_error *error) {
    if (list->count == STACKDIST_TOPOLOGY_MAX_NODES)
        return SD_MALFORMED(error, "a topology has at most %d nodes", STACKDIST_TOPOLOGY_MAX_NODES);
    if (list->count > 0 && number <= list->nodes[list->count - 1].number)
        return SD_MALFORMED(error, "node %" PRIu32 " is repeated or out of order", number);
    SD_TRY(sd_parse_ranges(list, processors, "processor", error));
    uint32_t *kept = NULL;
    SD_TRY(SD_KEEP(list->arena, kept, list->number_count, error));
    for (size_t i = 0; i < list->number_count; i++) {
        kept[i] = list->numbers[i];
        if (list->is_placed[kept[i]])
            return SD_MALFORMED(error, "processor %" PRIu32 " is listed twice", kept[i]);
        list->is_placed[kept[i]] = true;
    }
    list->nodes[list->count++] =
        (stackdist_numa_node){number, true, kept, list->number_count, NULL};
    return STACKDIST_OK;
}

stackdist_status sd_set_distances(sd_node_list *list, size_t index, sd_span row,
                                  stackdist_error *error) {
    stackdist_numa_node *node = &list->nodes[index];
    uint32_t *distances = NULL;
    size_t count = 0;
    SD_TRY(SD_KEEP(list->arena, distances, list->count, error));
    for (sd_span word = sd_next_word(&row); word.at < word.end; word = sd_next_word(&row), count++)
        if (count < list->count)
            SD_TRY(sd_read_small_number(word, "distance", &distances[count], error));
    if (count != list->count)
        return SD_MALFORMED(
            error, "node %" PRIu32 " needs a distance to each of the %zu nodes, and has %zu",
            node->number, list->count, count);
    if (distances[index] == 0)
        return SD_MALFORMED(error, "the local distance of node %" PRIu32 " is 0", node->number);
    for (size_t to = 0; to < count; to++)
        if (distances[to] < distances[index])
            return SD_MALFORMED(error,
                                "the distance from node %" PRIu32 " to node %" PRIu32 " is %" PRIu32
                                ", which is less than its local distance, %" PRIu32,
                                node->number, list->nodes[to].number, distances[to],
                                distances[index]);
    node->distances = distances;
    return STACKDIST_OK;
}

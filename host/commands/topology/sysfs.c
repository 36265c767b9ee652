#include "commands/topology/sysfs.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

typedef struct attribute {
    const char *path;
    sd_span value;
} attribute;

/* Not through text_file.h: sysfs reports a size that its files do not have. */
static stackdist_status read_attribute(sd_arena *arena, const char *path, attribute *found,
                                       stackdist_error *error) {
    FILE *file = fopen(path, "re");
    if (!file)
        return SD_FAIL(error, STACKDIST_ERROR_IO, "%s: cannot open: %s", path, strerror(errno));
    char line[1 << 15] = "";
    bool is_whole = fgets(line, sizeof line, file) ? strlen(line) + 1 < sizeof line : !ferror(file);
    fclose(file);
    if (!is_whole)
        return SD_FAIL(error, STACKDIST_ERROR_IO, "%s: cannot read its first line", path);
    sd_span text = sd_span_of(sd_arena_format(arena, "%s", line));
    *found = (attribute){path, sd_take_until(&text, '\n')};
    return sd_pass_error(&arena->failure, error);
}

static stackdist_status blame(const attribute *source, stackdist_status status,
                              stackdist_error *error) {
    return status == STACKDIST_OK
               ? status
               : SD_FAIL(error, status, "%s: line 1: %s", source->path, error->message);
}

static stackdist_status read_node_numbers(sd_node_list *list, const char *path,
                                          stackdist_error *error) {
    attribute numbers;
    SD_TRY(read_attribute(list->arena, path, &numbers, error));
    return blame(&numbers, sd_parse_ranges(list, numbers.value, "node", error), error);
}

static stackdist_status read_of_node(sd_arena *arena, const char *folder, uint32_t node,
                                     const char *name, attribute *found, stackdist_error *error) {
    return read_attribute(
        arena, sd_arena_format(arena, "%s/node%" PRIu32 "/%s", folder, node, name), found, error);
}

static stackdist_status mark_memory(sd_node_list *list, const char *folder,
                                    stackdist_error *error) {
    SD_TRY(read_node_numbers(list, sd_arena_format(list->arena, "%s/has_memory", folder), error));
    for (stackdist_numa_node *node = list->nodes; node < list->nodes + list->count; node++) {
        node->has_memory = false;
        for (size_t i = 0; i < list->number_count; i++)
            node->has_memory |= list->numbers[i] == node->number;
    }
    return STACKDIST_OK;
}

stackdist_status sd_read_sysfs(sd_node_list *list, const char *folder, stackdist_error *error) {
    sd_arena *arena = list->arena;
    SD_TRY(read_node_numbers(list, sd_arena_format(arena, "%s/online", folder), error));
    size_t count = list->number_count;
    uint32_t *online = NULL;
    SD_TRY(SD_KEEP(arena, online, count, error));
    memcpy(online, list->numbers, count * sizeof *online);
    attribute each;
    for (size_t i = 0; i < count; i++) {
        SD_TRY(read_of_node(arena, folder, online[i], "cpulist", &each, error));
        SD_TRY(blame(&each, sd_add_node(list, online[i], each.value, error), error));
    }
    for (size_t i = 0; i < count; i++) {
        SD_TRY(read_of_node(arena, folder, online[i], "distance", &each, error));
        SD_TRY(blame(&each, sd_set_distances(list, i, each.value, error), error));
    }
    return mark_memory(list, folder, error);
}

#include "base/key_map.h"

void sd_key_map_init(sd_key_map *map, size_t entry_size) {
    *map = (sd_key_map){.entry_size = entry_size};
    sd_key_table_init(&map->numbers);
}

void sd_key_map_release(sd_key_map *map) {
    sd_key_table_release(&map->numbers);
    sd_pages_release(&map->entries);
}

void *sd_key_map_entry(sd_key_map *map, uint64_t key, stackdist_error *error) {
    size_t count = sd_key_map_count(map);
    size_t bytes = (count + 1) * map->entry_size;
    if (count == UINT32_MAX) {
        sd_set_error(error, STACKDIST_ERROR_MEMORY, "no room for more than %zu distinct keys",
                     count);
        return NULL;
    }
    if (sd_key_table_reserve(&map->numbers, 1, error) != STACKDIST_OK ||
        sd_pages_grow(&map->entries, bytes, error) != STACKDIST_OK)
        return NULL;
    uint32_t *number = sd_key_table_value(&map->numbers, key);
    if (*number == 0)
        *number = (uint32_t)count + 1;
    return (char *)map->entries.data + (*number - 1) * map->entry_size;
}

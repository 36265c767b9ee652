#include "trace/slot.h"

#include <string.h>

stackdist_status sd_size_slot(sd_batch_slot *slot, size_t capacity, uint32_t fields,
                              stackdist_error *error) {
    size_t wide =
        (fields & STACKDIST_FIELD_SIZES ? 2U : 1U) + (fields & STACKDIST_FIELD_NUMBERS ? 1U : 0U);
    size_t narrow = fields & (STACKDIST_FIELD_PROCESSORS | STACKDIST_FIELD_OPERATIONS)
                        ? sizeof(uint32_t) + 1
                        : 0;
    sd_pages_release(&slot->memory);
    SD_TRY(sd_pages_reserve(&slot->memory, capacity * (wide * sizeof(uint64_t) + narrow), error));
    slot->capacity = capacity;
    slot->keys = slot->memory.data;
    slot->sizes = fields & STACKDIST_FIELD_SIZES ? slot->keys + capacity : NULL;
    slot->numbers = fields & STACKDIST_FIELD_NUMBERS ? slot->keys + (wide - 1) * capacity : NULL;
    uint32_t *processors = (uint32_t *)(slot->keys + wide * capacity);
    slot->processors = fields & STACKDIST_FIELD_PROCESSORS ? processors : NULL;
    slot->operations =
        fields & STACKDIST_FIELD_OPERATIONS ? (uint8_t *)(processors + capacity) : NULL;
    if (slot->operations)
        memset(slot->operations, STACKDIST_READ, capacity);
    return STACKDIST_OK;
}

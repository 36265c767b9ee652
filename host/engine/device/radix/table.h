/* The live keys and their positions: kernels/key_table.cl. */
#ifndef SD_ENGINE_DEVICE_RADIX_TABLE_H
#define SD_ENGINE_DEVICE_RADIX_TABLE_H

#include "engine/device/radix/state.h"

/* Makes an empty table if there is none, and room to link the phase's references. */
bool sd_reserve_linking(sd_radix *radix);

/* Fills SD_PREVIOUS, and sets the phase's first references. It grows the table as it goes, and sets
 * radix->is_half_linked if it could not. */
stackdist_status sd_link(sd_radix *radix, stackdist_error *error);

/* Numbers the `keys` from 1 again, and may drop those past max_size. Sets the phase's `live`. */
void sd_renumber_keys(sd_radix *radix, size_t keys);

/* Gives the keys that were live before any half-done linking, and empties the table. */
stackdist_status sd_take_keys(sd_radix *radix, uint64_t *keys, stackdist_error *error);

#endif

/* Previous occurrences, from a hash table that stays on the device and maps each live key to its
 * position.
 *
 * The top bits of a key's hash choose a bucket, and each bucket has its own slice of the table,
 * with linear probing. A stable partition by bucket keeps each key's references in order, so one
 * group can go through a bucket's references in batches, and no group ever waits for another.
 * From the partition on, a key is its hash, which is one to one.
 */

/* An empty slot has the position 0. A reference waiting in its bucket looks just the same. */
typedef struct {
    uint key_low;
    uint key_high;
    uint position;
} Slot;

ulong key_in(Slot slot) {
    return upsample(slot.key_high, slot.key_low);
}

uint bucket_of(ulong key, uint bucket_bits) {
    return high_of(key) >> 1 >> (31 - bucket_bits);
}

uint home_of(ulong key, uint bucket_bits, uint slice_size) {
    return mul_hi(high_of(key << bucket_bits), slice_size);
}

uint next_slot(uint slot, uint slice_size) {
    return slot + 1 < slice_size ? slot + 1 : 0;
}

uint ends_search(Slot seen, ulong key) {
    return (key_in(seen) == key) | (seen.position == 0);
}

/* Where the key is, or else the empty slot that ends its search; and the position there. */
uint find_slot(__global const Slot *slice, uint slot, uint slice_size, ulong key, uint *position) {
#if GROUP == 1
    /* A processor cannot predict how long a search is, so the first steps have no branch. */
    if (slot + 3 < slice_size)
        slot += clz(ends_search(slice[slot], key) << 31 | ends_search(slice[slot + 1], key) << 30 |
                    ends_search(slice[slot + 2], key) << 29 | 1U << 28);
#endif
    for (;; slot = next_slot(slot, slice_size)) {
        Slot seen = slice[slot];
        *position = seen.position;
        if (ends_search(seen, key))
            return slot;
    }
}

/* For a key that is not in the slice, and that no other item is adding. */
void add_key(__global Slot *slice, uint slot, uint slice_size, Slot entry) {
#if GROUP == 1
    while (slice[slot].position != 0)
        slot = next_slot(slot, slice_size);
    slice[slot] = entry;
#else
    while (atomic_cmpxchg(&slice[slot].position, 0, entry.position) != 0)
        slot = next_slot(slot, slice_size);
    slice[slot].key_low = entry.key_low;
    slice[slot].key_high = entry.key_high;
#endif
}

KERNEL tally_buckets(IN_TURN, PARTITION, __global const ulong *keys, uint first, uint seed,
                     __global Tally *tallies) {
    __local Tallies own;
    TAKE_TURN();
    Block block = own_block(starts, count, blocks, digit_bits);
    begin_tallies(&own);
    FOR_GROUP (i, block.end - block.begin)
        add_locally(
            own.counts + bucket_of(scramble(keys[first + block.begin + i], seed), digit_bits), 1);
    end_tallies(&own, digit_bits, tallies);
}

/* Reference i takes the position live + 1 + takes[i], or without `has_takes` live + 1 + i. It goes
 * to references[went[i]]. */
KERNEL move_to_buckets(IN_TURN, PARTITION, __global const ulong *keys, uint first, uint seed,
                       uint live, uint has_takes, __global const uint *takes,
                       __global const Tally *tallies, __global const uint *new_starts,
                       __global Slot *references, __global uint *went) {
    __local Mover mover;
#if GROUP > 1
    __local Slot staged[STAGE];
#endif
    TAKE_TURN();
    Block block = own_block(starts, count, blocks, digit_bits);
    begin_moving(&mover, block, digit_bits, tallies, new_starts);
#if GROUP == 1
    for (uint i = block.begin; i < block.end; i++) {
        ulong key = scramble(keys[first + i], seed);
        uint target = mover.targets[bucket_of(key, digit_bits)]++;
        PREFETCH(references + target + 8);
        references[target] =
            (Slot){low_of(key), high_of(key), live + 1 + (has_takes ? takes[i] : i)};
        went[i] = target;
    }
#else
    for (uint tile = block.begin; tile < block.end; tile += STAGE) {
        ulong held[STAGE_RUN];
        int digits[STAGE_RUN];
        uint ranks[STAGE_RUN];
#pragma unroll
        for (uint k = 0; k < STAGE_RUN; k++) {
            uint i = tile + k * GROUP + ITEM;
            held[k] = i < block.end ? scramble(keys[first + i], seed) : 0;
            digits[k] = i < block.end ? (int)bucket_of(held[k], digit_bits) : NO_PLACE;
        }
#pragma unroll
        for (uint k = 0; k < STAGE_RUN; k++)
            ranks[k] = rank_in_tile(&mover, digits[k]);
        uint total = order_tile(&mover, digit_bits, digits, ranks);
#pragma unroll
        for (uint k = 0; k < STAGE_RUN; k++) {
            uint i = tile + k * GROUP + ITEM;
            if (i < block.end) {
                staged[ranks[k]] = (Slot){low_of(held[k]), high_of(held[k]),
                                          live + 1 + (has_takes ? takes[i] : i)};
                went[i] = mover.staged_targets[ranks[k]];
            }
        }
        LOCAL_BARRIER();
        FOR_GROUP (i, total)
            references[mover.staged_targets[i]] = staged[i];
    }
#endif
}

/* host/engine/device/radix/state.h has the same. */
typedef struct {
    uint next; /* the first of its references that has not been linked */
    uint left;
    uint keys;
    uint is_full;
} Bucket;

/* A group for each bucket. It gives each reference the position that its key had, or 0, and puts
 * the reference's own in the table. It stops after `most_references`, so that no launch runs long,
 * or before the slice would have more than `most_keys`; the host then `resumes` it. */
KERNEL link_buckets(IN_TURN, __global const Slot *references, __global const uint *starts,
                    __global Slot *table, uint slice_size, uint most_keys, uint bucket_bits,
                    uint resumes, uint most_references, __global Bucket *buckets,
                    __global uint *found) {
#if GROUP > 1
    __local Keys batch;
    __local uint positions[GROUP];
    __local uint keys_wanted;
#endif
    TAKE_TURN();
    __global Slot *slice = table + (size_t)TILE_INDEX * slice_size;
    uint keys = buckets[TILE_INDEX].keys;
    uint next = resumes ? buckets[TILE_INDEX].next : starts[TILE_INDEX];
    uint last = starts[TILE_INDEX + 1];
    uint end = next + min(last - next, most_references);
#if GROUP == 1
    for (; next < end; next++) {
        ulong coming = key_in(references[min(next + 16, end - 1)]);
        PREFETCH(slice + home_of(coming, bucket_bits, slice_size));
        Slot own = references[next];
        uint slot = home_of(key_in(own), bucket_bits, slice_size);
        uint previous;
        slot = find_slot(slice, slot, slice_size, key_in(own), &previous);
        if (keys + (previous == 0) > most_keys)
            break;
        keys += previous == 0;
        slice[slot] = own;
        found[next] = previous;
    }
#else
    if (ITEM == 0)
        keys_wanted = keys;
    for (bool fits = true; fits && next < end;) {
        uint i = next + ITEM;
        Slot own = references[min(i, end - 1)];
        Twins twins = find_twins(&batch, key_in(own), i < end);
        uint slot = home_of(key_in(own), bucket_bits, slice_size);
        uint previous = 0;
        positions[ITEM] = own.position;
        if (twins.is_last) {
            slot = find_slot(slice, slot, slice_size, key_in(own), &previous);
            batch.passed[twins.first] = previous;
            if (previous == 0)
                atomic_inc(&keys_wanted);
        }
        FULL_BARRIER();
        fits = keys_wanted <= most_keys;
        if (fits) {
            if (twins.is_last && previous != 0)
                atomic_xchg(&slice[slot].position, own.position);
            if (twins.is_last && previous == 0)
                add_key(slice, slot, slice_size, own);
            if (i < end)
                found[i] = twins.first == ITEM ? batch.passed[ITEM] : positions[twins.previous];
            keys = keys_wanted;
            next = min(next + GROUP, end);
        }
        FULL_BARRIER();
    }
    FULL_BARRIER();
#endif
    if (ITEM == 0)
        buckets[TILE_INDEX] = (Bucket){next, last - next, keys, next < end};
}

/* Replaces where each reference went with what it found there. */
KERNEL collect_previous(IN_TURN, __global uint *went, uint count, __global const uint *found) {
    TAKE_TURN();
    FOR_TILE (i, count) {
        PREFETCH(found + went[i] + 32);
        went[i] = found[went[i]];
    }
}

KERNEL clear_slots(IN_TURN, __global Slot *table, uint count) {
    TAKE_TURN();
    FOR_TILE (i, count)
        table[i] = (Slot){0, 0, 0};
}

/* Adds every item's `value` to a total in global memory. The whole group must call it. */
void add_to_total(__global uint *total, uint value, __local uint *scratch) {
    uint sum;
    group_scan(SUM, value, scratch, &sum);
    if (ITEM == 0 && sum != 0)
        atomic_add(total, sum);
}

/* Moves the keys to a cleared table of another size, but for those at the first `dropped`
 * positions. `parts` groups share each slice; a group of one item needs it alone. */
KERNEL move_keys(IN_TURN, __global const Slot *table, uint slice_size, uint parts,
                 __global Slot *new_table, uint new_slice_size, uint bucket_bits, uint dropped,
                 __global Bucket *buckets, __global uint *totals) {
    __local uint scratch[GROUP];
    TAKE_TURN();
    uint bucket = TILE_INDEX / parts;
    uint share = (slice_size - 1) / parts + 1;
    uint begin = min(TILE_INDEX % parts * share, slice_size);
    __global const Slot *from = table + (size_t)bucket * slice_size + begin;
    __global Slot *to = new_table + (size_t)bucket * new_slice_size;
    uint moved = 0;
    uint gone = 0;
    FOR_GROUP (i, min(share, slice_size - begin)) {
        Slot entry = from[i];
        gone += entry.position != 0 && entry.position <= dropped;
        if (entry.position > dropped) {
            entry.position -= dropped;
            add_key(to, home_of(key_in(entry), bucket_bits, new_slice_size), new_slice_size, entry);
            moved++;
        }
    }
    add_to_total(&buckets[bucket].keys, -gone, scratch);
    add_to_total(totals + KEYS_VISITED, moved, scratch);
}

/* Closes the gaps that superseded positions have left. */
KERNEL renumber_keys(IN_TURN, __global Slot *table, uint count, __global const Marks *marks,
                     __global uint *totals) {
    __local uint scratch[GROUP];
    TAKE_TURN();
    uint visited = 0;
    FOR_TILE (i, count) {
        PREFETCH(marks + table[min(i + 32, count - 1)].position / 32);
        uint position = table[i].position;
#if GROUP == 1
        /* Whether a slot is empty cannot be predicted. */
        table[i].position = position - superseded_below(marks, max(position, 1U) - 1);
#else
        if (position != 0)
            table[i].position = position - superseded_below(marks, position - 1);
#endif
        visited += position != 0;
    }
    add_to_total(totals + KEYS_VISITED, visited, scratch);
}

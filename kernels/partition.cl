/* A stable partition of each segment of an array by a digit of up to DIGIT_BITS.
 *
 * A segment is cut into blocks, and a group takes one. One kernel tallies each block's digits;
 * place_digits turns the tallies into what the earlier blocks have, and finds where the new
 * segments start; and a third kernel moves the elements. On a GPU that one first orders each tile
 * in local memory, so that neighbouring items write neighbouring words. The first and the third
 * depend on the kind of element, and are in key_table.cl and multiway_rank.cl.
 */
#ifdef WEIGHTED
#define DIGIT_BITS WEIGHTED_DIGIT_BITS
#else
#define DIGIT_BITS PLAIN_DIGIT_BITS
#endif
#define DIGITS (1 << DIGIT_BITS)
#define STAGE_RUN 4
#define STAGE (GROUP * STAGE_RUN)

/* A digit's elements, and their weight. */
#ifdef WEIGHTED
typedef ulong2 Tally;
#define COUNT_IN(tally) ((uint)(tally).x)
#define WEIGHT_IN(tally) ((tally).y)
#else
typedef uint Tally;
#define COUNT_IN(tally) (tally)
#define WEIGHT_IN(tally) (tally)
#endif

/* What every kernel of a partition is given. If `count` is not 0, there is one segment of that
 * length, and `starts` is not read. */
#define PARTITION __global const uint *starts, uint count, uint blocks, uint digit_bits

typedef struct {
    uint segment;
    uint begin;
    uint end;
} Block;

Block own_block(PARTITION) {
    (void)digit_bits;
    Block block;
    block.segment = TILE_INDEX / blocks;
    uint begin = count != 0 ? 0 : starts[block.segment];
    uint end = count != 0 ? count : starts[block.segment + 1];
    uint share = ((end - begin) / blocks / STAGE + 1) * STAGE;
    block.begin = min(begin + TILE_INDEX % blocks * share, end);
    block.end = min(block.begin + share, end);
    return block;
}

typedef struct {
    uint counts[DIGITS];
#ifdef WEIGHTED
    Amount weights[DIGITS];
#endif
} Tallies;

void begin_tallies(__local Tallies *own) {
    FOR_GROUP (digit, DIGITS) {
        own->counts[digit] = 0;
#ifdef WEIGHTED
        own->weights[digit] = 0;
#endif
    }
    LOCAL_BARRIER();
}

void end_tallies(__local const Tallies *own, uint digit_bits, __global Tally *tallies) {
    LOCAL_BARRIER();
    FOR_GROUP (digit, 1U << digit_bits)
#ifdef WEIGHTED
        tallies[(TILE_INDEX << digit_bits) + digit] =
            (Tally)(own->counts[digit], own->weights[digit]);
#else
        tallies[(TILE_INDEX << digit_bits) + digit] = own->counts[digit];
#endif
}

/* An exclusive sum, in place, of a value for each digit. It begins and ends with a barrier. */
uint scan_digits(__local uint *values, uint digits, __local uint *scratch) {
    const uint run = (DIGITS + GROUP - 1) / GROUP;
    uint sum = 0;
    uint total;
    LOCAL_BARRIER();
    for (uint i = run_begin(run, digits); i < run_end(run, digits); i++)
        sum += values[i];
    sum = group_scan(SUM, sum, scratch, &total);
    for (uint i = run_begin(run, digits); i < run_end(run, digits); i++) {
        uint value = values[i];
        values[i] = sum;
        sum += value;
    }
    LOCAL_BARRIER();
    return total;
}

/* A group for each segment. After the last new segment's start comes the end of them all. */
KERNEL place_digits(IN_TURN, PARTITION, __global Tally *tallies, __global uint *new_starts) {
    __local uint totals[DIGITS];
    __local uint scratch[GROUP];
    TAKE_TURN();
    uint digits = 1U << digit_bits;
    FOR_GROUP (digit, digits) {
        __global Tally *column = tallies + (TILE_INDEX * blocks << digit_bits) + digit;
        Tally sum = 0;
        for (uint block = 0; block < blocks; block++) {
            Tally tally = column[block << digit_bits];
            column[block << digit_bits] = sum;
            sum += tally;
        }
        totals[digit] = COUNT_IN(sum);
    }
    uint total = scan_digits(totals, digits, scratch);
    uint begin = count != 0 ? 0 : starts[TILE_INDEX];
    FOR_GROUP (digit, digits)
        new_starts[(TILE_INDEX << digit_bits) + digit] = begin + totals[digit];
    if (ITEM == 0 && TILE_INDEX + 1 == get_num_groups(0))
        new_starts[(TILE_INDEX + 1) << digit_bits] = begin + total;
}

typedef struct {
    uint targets[DIGITS]; /* where each digit's next element goes */
#if GROUP > 1
    uint counts[DIGITS]; /* in this tile */
    uint offsets[DIGITS];
    uint staged_targets[STAGE];
    int batch[GROUP];
#endif
} Mover;

void begin_moving(__local Mover *mover, Block block, uint digit_bits, __global const Tally *tallies,
                  __global const uint *new_starts) {
    FOR_GROUP (digit, 1U << digit_bits) {
        mover->targets[digit] = new_starts[(block.segment << digit_bits) + digit] +
                                COUNT_IN(tallies[(TILE_INDEX << digit_bits) + digit]);
#if GROUP > 1
        mover->counts[digit] = 0;
#endif
    }
}

#if GROUP > 1
/* For each batch of a tile: how many elements before this one in the tile have its digit, which may
 * be NO_PLACE. It has two barriers. */
uint rank_in_tile(__local Mover *mover, int digit) {
    uint rank = equal_in_batch(mover->batch, digit);
    if (digit != NO_PLACE)
        rank += mover->counts[digit];
    LOCAL_BARRIER();
    if (digit != NO_PLACE)
        atomic_inc(&mover->counts[digit]);
    return rank;
}

/* After the batches: turns each rank into the element's index in the ordered tile, and sets
 * staged_targets. Returns how many elements the tile has. */
uint order_tile(__local Mover *mover, uint digit_bits, const int *digits, uint *ranks) {
    LOCAL_BARRIER();
    FOR_GROUP (digit, 1U << digit_bits)
        mover->offsets[digit] = mover->counts[digit];
    uint total = scan_digits(mover->offsets, 1U << digit_bits, (__local uint *)mover->batch);
#pragma unroll
    for (uint i = 0; i < STAGE_RUN; i++) {
        if (digits[i] != NO_PLACE) {
            uint target = mover->targets[digits[i]] + ranks[i];
            ranks[i] += mover->offsets[digits[i]];
            mover->staged_targets[ranks[i]] = target;
        }
    }
    LOCAL_BARRIER();
    FOR_GROUP (digit, 1U << digit_bits) {
        mover->targets[digit] += mover->counts[digit];
        mover->counts[digit] = 0;
    }
    return total;
}
#endif

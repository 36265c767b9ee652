/* The loops of scan.h, compiled once for each instruction set. The including file defines:
 *
 *   SCANNER                          the name of the table to define
 *   VECTOR_BYTES                     the width of its vectors
 *   block, load_block(text)          64 bytes in registers
 *   equal_bytes(block, byte)         a bit for each of them that equals `byte`
 *   LOWEST_BIT(bits), optionally     the place of the lowest set bit, or anything if there is none
 *
 * and what json_body.h lists.
 *
 * Text is indexed as in simdjson (Langdale and Lemire): comparisons turn 64 bytes into masks, a
 * running parity of the quotes gives the bytes inside them, and the bits that remain become a list
 * of places. Whatever the masks cannot settle ends the index, and is left to the careful parser.
 */
#include "base/digits.h"
#include "scan/scan.h"
#include "stackdist/trace.h"

#include "scan/json_body.h"
#include "scan/lackey_body.h"

/* The text has just been read, and is seldom in the nearest cache. */
enum { READ_AHEAD = 1024 };

#ifndef LOWEST_BIT
#define LOWEST_BIT(bits) __builtin_ctzll((bits) | (uint64_t)1 << 63)
#endif

/* Writes `base` plus the place of each set bit, `step` at a time. The entries that this adds cost
 * less than a mispredicted loop would. */
SD_INLINE void list_bits(uint64_t bits, uint32_t base, uint32_t *places, const size_t step) {
    do {
#pragma GCC unroll 10
        for (size_t i = 0; i < step; i++, bits &= bits - 1, places++) {
            uint32_t place = base + (uint32_t)LOWEST_BIT(bits);
            /* Gathering the places into a vector would take more instructions than storing each. */
            *(volatile uint32_t *)places = place;
        }
    } while (bits);
}

/* What a block needs to know of the last byte before it. Each is 0 or 1. */
typedef struct carries {
    uint64_t in_quotes;
    uint64_t field_ended;
    uint64_t quote_closed;
    uint64_t line_must_end;
} carries;

/* The bytes that follow those of `bits`. */
SD_INLINE uint64_t after(uint64_t bits, uint64_t *carry) {
    uint64_t following = bits << 1 | *carry;
    *carry = bits >> 63;
    return following;
}

SD_INLINE uint64_t running_parity(uint64_t bits) {
    for (unsigned shift = 1; shift < 64; shift *= 2)
        bits ^= bits << shift;
    return bits;
}

typedef struct masks {
    uint64_t line_ends;
    uint64_t separators;
    uint64_t quotes;
    uint64_t returns;
    uint64_t irregular;
} masks;

/* Takes the separators inside quotes out, and marks what is irregular. */
SD_INLINE void apply_syntax(masks *found, bool blanks, carries *before) {
    uint64_t inside = running_parity(found->quotes) ^ -before->in_quotes;
    before->in_quotes = inside >> 63;
    found->separators &= ~inside;
    uint64_t ends = found->separators | found->line_ends;
    uint64_t starts = after(ends, &before->field_ended);
    uint64_t closed = after(found->quotes & ~inside, &before->quote_closed);
    uint64_t last_returns = found->returns & (blanks ? UINT64_MAX : closed);
    found->irregular |= (found->line_ends & inside) | (found->quotes & inside & ~starts) |
                        (closed & ~(ends | found->returns)) |
                        (after(last_returns, &before->line_must_end) & ~found->line_ends) |
                        (blanks ? starts & (ends | found->returns) : 0);
}

SD_INLINE void list_lines(masks found, uint32_t fields_before, uint32_t *first_fields) {
    uint64_t ends = found.separators | found.line_ends;
    uint64_t left = found.line_ends;
    do {
        for (size_t i = 0; i < 2; i++, left &= left - 1)
            *first_fields++ =
                fields_before + (uint32_t)__builtin_popcountll(ends & (left ^ (left - 1)));
    } while (left);
}

SD_INLINE void index_as(const char *text, size_t length, sd_syntax syntax,
                        sd_line_index *restrict index, const bool has_fields, const bool blanks) {
    /* Looking for zero bytes a second time finds nothing new. */
    const char quote = syntax.quotes ? '"' : '\0';
    const char carriage_return = syntax.line_end == '\r' ? '\0' : '\r';
    index->starts[0] = index->first_fields[0] = 0;
    carries before = {0};
    uint64_t not_plain = 0;
    uint64_t irregular = 0;
    uint32_t fields = 0;
    size_t lines = 0;
    for (size_t at = 0; at < length && !irregular; at += 64) {
        __builtin_prefetch(text + at + READ_AHEAD);
        block bytes = load_block(text + at);
        masks found = {.line_ends = equal_bytes(bytes, syntax.line_end),
                       .separators = has_fields ? equal_bytes(bytes, syntax.separator) : 0};
        uint64_t zeros = equal_bytes(bytes, '\0');
        uint64_t quotes = has_fields ? equal_bytes(bytes, quote) : 0;
        uint64_t returns = equal_bytes(bytes, carriage_return);
        if (blanks || SD_UNLIKELY(zeros | quotes | returns | not_plain)) {
            found.quotes = quotes & ~zeros;
            found.returns = returns & ~zeros;
            found.irregular = zeros | (blanks ? equal_bytes(bytes, '\t') : 0);
            if (!not_plain)
                before.field_ended = index->starts[fields] == at;
            not_plain |= found.quotes | found.returns;
            apply_syntax(&found, blanks, &before);
        }
        if (SD_UNLIKELY(found.irregular || length - at < 64)) {
            uint64_t within = length - at < 64 ? ((uint64_t)1 << (length - at)) - 1 : UINT64_MAX;
            irregular = found.irregular & within;
            within &= (irregular & -irregular) - 1;
            found.line_ends &= within;
            found.separators &= within;
        }
        list_bits(found.separators | found.line_ends, (uint32_t)at + 1, index->starts + fields + 1,
                  has_fields ? 10 : 5);
        if (has_fields)
            list_lines(found, fields, index->first_fields + lines + 1);
        fields += (uint32_t)__builtin_popcountll(found.separators | found.line_ends);
        lines += (size_t)__builtin_popcountll(found.line_ends);
    }
    for (uint32_t line = 0; !has_fields && line <= lines; line++)
        index->first_fields[line] = line;
    index->line_count = lines;
    index->stopped = irregular != 0;
    index->plain = !not_plain;
}

static void index_lines(const char *text, size_t length, sd_syntax syntax, sd_line_index *index) {
    if (syntax.separator == SD_BLANKS)
        index_as(text, length, syntax, index, true, true);
    else if (syntax.separator)
        index_as(text, length, syntax, index, true, false);
    else
        index_as(text, length, syntax, index, false, false);
}

static uint64_t find_separators(const char *text, char separator) {
    block bytes = load_block(text);
    return equal_bytes(bytes, separator) |
           (separator == SD_BLANKS ? equal_bytes(bytes, '\t') | equal_bytes(bytes, '\r') : 0);
}

const sd_scanner SCANNER = {
    .index_lines = index_lines,
    .find_separators = find_separators,
    .read_lackey = read_lackey,
    .skip_json = skip_json,
    .fit_json = fit_json,
};

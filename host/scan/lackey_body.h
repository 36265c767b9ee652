/* Part of scan_body.h: lackey's lines, such as "I  0400d7d4,3" and " S 1ffefffd38,16".
 *
 * With 8 to 10 digits of address and one or two of size, a line lies within the two words before
 * its end. One loop copies those words into arrays. A second decodes them with no branch and no
 * table, a line in each vector lane.
 */

enum { LACKEY_BATCH = 256, LANES = VECTOR_BYTES / 8, MODIFY = STACKDIST_READ | STACKDIST_WRITE };

#define LACKEY_KIND(first, second)                                                                 \
    ((uint64_t)(first) | (uint64_t)(second) << 8 | (uint64_t)' ' << 16)

typedef uint64_t lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef uint32_t half_lanes __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef uint8_t byte_lanes __attribute__((vector_size(LANES), aligned(1), may_alias));

typedef struct lackey_words {
    _Alignas(64) uint64_t before_last[LACKEY_BATCH];
    uint64_t last[LACKEY_BATCH];
} lackey_words;

/* `ending` is the length of the line end. */
SD_INLINE void gather_lackey(const char *text, const uint32_t *starts, size_t count, size_t ending,
                             lackey_words *restrict words) {
    text -= ending;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        words->before_last[i] = sd_load_u64(text + starts[i + 1] - 16);
        words->last[i] = sd_load_u64(text + starts[i + 1] - 8);
    }
    for (size_t i = count; i % LANES != 0; i++)
        words->before_last[i] = words->last[i] = 0;
}

/* A line that is not as expected gets the operation 0. A comparison sets all of a lane's bits. */
SD_INLINE void decode_lackey(const lackey_words *words, const uint32_t *starts, size_t count,
                             uint32_t ending, sd_lackey_records out) {
    for (size_t i = 0; i < count; i += LANES) {
        lanes before_last = *(const lanes *)&words->before_last[i];
        lanes last = *(const lanes *)&words->last[i];
        lanes spare = __builtin_convertvector(*(const half_lanes *)&starts[i] + (16 + ending) -
                                                  *(const half_lanes *)&starts[i + 1],
                                              lanes);
        lanes kind = before_last >> ((spare & 3) << 3) & 0xffffff;

        /* With one digit of size, the comma and the address lie a byte later. */
        lanes one_digit = (lanes)((last >> 48 & 0xff) == ',');
        lanes shift = one_digit & 8;
        lanes tens = ((last >> 48 & 0xff) - '0') & ~one_digit;
        lanes units = (last >> 56) - '0';
        lanes low = last << (24 - shift) | before_last >> (40 + shift);
        lanes lacking = spare + one_digit;
        lanes present = 0xffff << ((lacking & 3) << 3) & 0xffff;
        lanes high = (((before_last >> (24 + shift)) ^ 0x3030) & present) ^ '0' * SD_EACH_BYTE;

        lanes wrong = SD_NOT_HEX(low) | SD_NOT_HEX(high) | ((lacking + 1) | lacking) >> 2 |
                      ((tens + 6) | tens | (units + 6) | units) >> 4 |
                      ((last >> (40 + shift) & 0xff) ^ ',');
        lanes operation = ((lanes)(kind == LACKEY_KIND('I', ' ')) & (uint64_t)STACKDIST_FETCH) |
                          ((lanes)(kind == LACKEY_KIND(' ', 'L')) & (uint64_t)STACKDIST_READ) |
                          ((lanes)(kind == LACKEY_KIND(' ', 'S')) & (uint64_t)STACKDIST_WRITE) |
                          ((lanes)(kind == LACKEY_KIND(' ', 'M')) & (uint64_t)MODIFY);
        SD_READ_HEX(low);
        high = SD_HEX_DIGITS(high);
        *(lanes *)&out.addresses[i] = ((high << 36 | high << 24) & 0xff00000000U) | low;
        *(lanes *)&out.sizes[i] = (tens << 3) + (tens << 1) + units;
        *(byte_lanes *)&out.operations[i] =
            __builtin_convertvector(operation & (lanes)(wrong == 0), byte_lanes);
    }
}

/* Makes each modify a load and then a store. Returns how many records there then are. */
static size_t split_modifies(sd_lackey_records out, size_t count) {
    uint16_t places[LACKEY_BATCH];
    size_t modifies = 0;
    const uint8_t *end = out.operations + count;
    for (const uint8_t *at = out.operations; (at = memchr(at, MODIFY, (size_t)(end - at))) != NULL;
         at++)
        places[modifies++] = (uint16_t)(at - out.operations);
    for (size_t shift = modifies, unmoved = count; shift > 0; shift--) {
        size_t at = places[shift - 1];
        size_t length = unmoved - at;
        memmove(out.addresses + at + shift, out.addresses + at, length * sizeof *out.addresses);
        memmove(out.sizes + at + shift, out.sizes + at, length * sizeof *out.sizes);
        memmove(out.operations + at + shift, out.operations + at, length);
        out.addresses[at + shift - 1] = out.addresses[at + shift];
        out.sizes[at + shift - 1] = out.sizes[at + shift];
        out.operations[at + shift - 1] = STACKDIST_READ;
        out.operations[at + shift] = STACKDIST_WRITE;
        unmoved = at;
    }
    return count + modifies;
}

static size_t read_lackey(const char *text, const sd_line_index *index,
                          sd_lackey_records *records) {
    lackey_words words;
    uint32_t ending = index->plain ? 1 : 2;
    size_t lines = index->plain ? index->line_count : 0;
    while (lines < index->line_count && (text + index->starts[lines + 1])[-2] == '\r')
        lines++;
    for (size_t first = 0; first < lines; first += LACKEY_BATCH) {
        size_t count = SD_MIN(lines - first, LACKEY_BATCH);
        size_t at = records->count;
        sd_lackey_records out = {records->addresses + at, records->sizes + at,
                                 records->operations + at, 0};
        gather_lackey(text, index->starts + first, count, ending, &words);
        decode_lackey(&words, index->starts + first, count, ending, out);
        const uint8_t *wrong = memchr(out.operations, 0, count);
        count = wrong ? (size_t)(wrong - out.operations) : count;
        records->count += split_modifies(out, count);
        if (wrong)
            return first + count;
    }
    return lines;
}

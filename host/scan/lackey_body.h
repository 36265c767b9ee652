/* Part of scan_body.h: lackey's lines, such as "I  0400d7d4,3" and " S 1ffefffd38,16".
 *
 * A line with 8 to 12 digits of address and one or two of size lies within its first word and its
 * last two. One loop copies those words into arrays. A second decodes them with no branch and no
 * table, so that the compiler gives each line a vector lane.
 */

enum { LACKEY_BATCH = 256 };

#define LACKEY_KIND(first, second)                                                                 \
    ((uint64_t)(first) | (uint64_t)(second) << 8 | (uint64_t)' ' << 16)

typedef struct lackey_words {
    uint64_t first[LACKEY_BATCH + 1];
    uint64_t before_last[LACKEY_BATCH + 1];
    uint64_t last[LACKEY_BATCH + 1];
    uint64_t lengths[LACKEY_BATCH + 1];
} lackey_words;

SD_INLINE bool is_modify(const char *line) {
    return line[1] == 'M';
}

/* A modify becomes a load and a store. Moves `*line` on, and returns the number of records. */
SD_INLINE size_t gather_lackey(const char *text, const sd_line_index *index, size_t *line,
                               lackey_words *restrict words, const bool plain) {
    size_t count = 0;
    size_t at = *line;
    for (size_t lines = index->line_count; at < lines && count < LACKEY_BATCH; at++, count++) {
        const char *start = text + index->starts[at];
        const char *end = text + index->starts[at + 1] - 1;
        end -= !plain && end[-1] == '\r';
        words->first[count] = sd_load_u64(start);
        words->before_last[count] = sd_load_u64(end - 16);
        words->last[count] = sd_load_u64(end - 8);
        words->lengths[count] = (uint64_t)(end - start);
        if (SD_UNLIKELY(is_modify(start))) {
            words->first[count + 1] = words->first[count] ^ ('M' ^ 'S') << 8;
            words->first[count] ^= ('M' ^ 'L') << 8;
            words->before_last[count + 1] = words->before_last[count];
            words->last[count + 1] = words->last[count];
            words->lengths[count + 1] = words->lengths[count];
            count++;
        }
    }
    *line = at;
    return count;
}

SD_INLINE uint64_t all_if(bool condition) {
    return -(uint64_t)condition;
}

/* A record that is not as expected gets the operation 0. */
SD_INLINE void decode_lackey(const lackey_words *restrict words, size_t count,
                             uint64_t *restrict addresses, uint64_t *restrict sizes,
                             uint8_t *restrict operations) {
    for (size_t i = 0; i < count; i++) {
        uint64_t last = words->last[i];
        uint64_t has_tens = all_if((last >> 48 & 0xff) != ',');
        uint64_t tens = ((last >> 48 & 0xff) - '0') & has_tens;
        uint64_t units = (last >> 56) - '0';
        uint64_t after_digits = 16 + (8 & has_tens);
        uint64_t low = last << after_digits | words->before_last[i] >> (64 - after_digits);
        uint64_t high_count = words->lengths[i] - 13 + has_tens;
        uint64_t high_bits = 8 * (high_count & 7);
        uint64_t high =
            (words->first[i] >> 24) << 1 << (63 - high_bits) | '0' * SD_EACH_BYTE >> high_bits;
        uint64_t wrong = sd_not_hex(low) | sd_not_hex(high) | ((high_count + 3) | high_count) >> 3 |
                         ((tens + 6) | tens | (units + 6) | units) >> 4 |
                         ((last >> (64 - after_digits) & 0xff) ^ ',');
        uint64_t kind = words->first[i] & 0xffffff;
        uint64_t operation = (all_if(kind == LACKEY_KIND('I', ' ')) & STACKDIST_FETCH) |
                             (all_if(kind == LACKEY_KIND(' ', 'L')) & STACKDIST_READ) |
                             (all_if(kind == LACKEY_KIND(' ', 'S')) & STACKDIST_WRITE);
        addresses[i] = sd_hex_value(high) << 32 | sd_hex_value(low);
        sizes[i] = (tens << 3) + (tens << 1) + units;
        operations[i] = (uint8_t)(operation & all_if(wrong == 0));
    }
}

static size_t read_lackey(const char *text, const sd_line_index *index,
                          sd_lackey_records *records) {
    lackey_words words;
    size_t line = 0;
    while (line < index->line_count) {
        size_t first_line = line;
        size_t count = index->plain ? gather_lackey(text, index, &line, &words, true)
                                    : gather_lackey(text, index, &line, &words, false);
        uint8_t *operations = records->operations + records->count;
        decode_lackey(&words, count, records->addresses + records->count,
                      records->sizes + records->count, operations);
        const uint8_t *wrong = memchr(operations, 0, count);
        records->count += wrong ? (size_t)(wrong - operations) : count;
        if (!wrong)
            continue;
        for (line = first_line; operations < wrong; line++)
            operations += 1 + is_modify(text + index->starts[line]);
        break;
    }
    return line;
}

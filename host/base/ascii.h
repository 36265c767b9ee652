/* Comparing text without regard to the case of ASCII letters. The C library's functions follow the
 * caller's locale, and in a Turkish one I is not the capital of i. */
#ifndef SD_BASE_ASCII_H
#define SD_BASE_ASCII_H

#include <stdbool.h>
#include <string.h>

static inline int sd_lower_case(char c) {
    return c >= 'A' && c <= 'Z' ? c | ' ' : c;
}

/* It stops at the first difference, so one of the two may be a shorter string. */
static inline bool sd_same_letters(const char *a, const char *b, size_t length) {
    for (size_t i = 0; i < length; i++)
        if (sd_lower_case(a[i]) != sd_lower_case(b[i]))
            return false;
    return true;
}

static inline bool sd_same_word(const char *a, const char *b) {
    return sd_same_letters(a, b, strlen(b) + 1);
}

/* Where `part` first occurs in `text`, or NULL. */
static inline const char *sd_find_letters(const char *text, const char *part) {
    for (size_t length = strlen(part); !sd_same_letters(text, part, length); text++)
        if (*text == '\0')
            return NULL;
    return text;
}

/* How many bytes of UTF-8 at `text` are a control character, which a terminal would obey; or 0. */
static inline size_t sd_control_length(const char *text) {
    const unsigned char *at = (const unsigned char *)text;
    return at[0] < ' ' || at[0] == 0x7f ? 1 : at[0] == 0xc2 && (at[1] & 0xe0) == 0x80 ? 2 : 0;
}

#endif

/* Numbers with units, as typed in options, parsed exactly and whatever the locale. */
#ifndef SD_BASE_QUANTITY_H
#define SD_BASE_QUANTITY_H

#include "base/error.h"

typedef enum sd_unit { SD_UNIT_NONE, SD_UNIT_BYTES, SD_UNIT_PERCENT } sd_unit;

/* Its value is numerator / denominator; for a percentage, that is the share of 1. */
typedef struct sd_quantity {
    uint64_t numerator;
    uint64_t denominator;
    sd_unit unit;
} sd_quantity;

/* False if the text is no quantity, or one too large. */
bool sd_parse_quantity(const char *text, size_t length, sd_quantity *quantity);

/* Reads what strtod reads in the C locale, so also "inf", "nan" and hexadecimal; too large a number
 * is infinite. False if the text starts with no number. `*end` is the first character not read; if
 * `end` is NULL, the number must be the whole text. */
bool sd_parse_real(const char *text, const char **end, double *real);

#endif

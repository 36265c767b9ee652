#include "trace/text/clock.h"

enum { ISO_DATE_LENGTH = sizeof "2024-03-01" - 1, MINUTE = 60, HOUR = 3600, DAY = 86400 };

static sd_span take_digits(sd_span *text) {
    sd_span digits = {text->at, text->at};
    while (digits.end < text->end && sd_is_digit(*digits.end))
        digits.end++;
    text->at = digits.end;
    return digits;
}

static bool take_mark(sd_span *text, char mark) {
    bool is_there = text->at < text->end && sd_lower_case(*text->at) == mark;
    text->at += is_there;
    return is_there;
}

static uint64_t fraction_of(uint64_t unit, sd_span digits) {
    uint64_t value = 0;
    for (; digits.at < digits.end && (unit /= 10) > 0; digits.at++)
        value += (uint64_t)(*digits.at - '0') * unit;
    return value;
}

/* Applies an exponent to the unit, and then to the whole part if the unit can get no smaller. */
static sd_duration_result apply_exponent(sd_span text, uint64_t *unit, uint64_t *whole) {
    enum { MOST_EXPONENT = 400 };
    uint64_t exponent = 0;
    if (!take_mark(&text, 'e'))
        return SD_NO_DURATION;
    bool is_negative = !take_mark(&text, '+') && take_mark(&text, '-');
    if (!sd_parse_decimal(text, &exponent) || exponent > MOST_EXPONENT)
        return SD_NO_DURATION;
    for (; exponent > 0; exponent--)
        if (is_negative)
            *(*unit > 1 ? unit : whole) /= 10;
        else if (__builtin_mul_overflow(*unit, 10, unit))
            return SD_TOO_LONG;
    return SD_DURATION;
}

sd_duration_result sd_parse_duration(sd_span text, uint64_t unit, uint64_t *duration) {
    sd_span digits = take_digits(&text);
    sd_span fraction = take_mark(&text, '.') ? take_digits(&text) : (sd_span){text.at, text.at};
    if (sd_length(digits) + sd_length(fraction) == 0)
        return SD_NO_DURATION;
    uint64_t whole = 0;
    bool fits = digits.at == digits.end || sd_parse_decimal(digits, &whole);
    sd_duration_result result =
        text.at < text.end ? apply_exponent(text, &unit, &whole) : SD_DURATION;
    if (result != SD_DURATION)
        return result;
    return !fits || __builtin_mul_overflow(whole, unit, duration) ||
                   __builtin_add_overflow(*duration, fraction_of(unit, fraction), duration)
               ? SD_TOO_LONG
               : SD_DURATION;
}

SD_INLINE bool take_number(sd_span *text, size_t length, uint64_t most, uint64_t *number) {
    if (sd_length(*text) < length)
        return false;
    for (*number = 0; length > 0; length--, text->at++) {
        if (!sd_is_digit(*text->at))
            return false;
        *number = 10 * *number + (uint64_t)(*text->at - '0');
    }
    return *number <= most;
}

typedef struct calendar_date {
    uint64_t year;
    uint64_t month;
    uint64_t day;
} calendar_date;

static uint64_t leap_years_before(uint64_t year) {
    return (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
}

static bool count_days(calendar_date date, uint64_t *days) {
    static const uint16_t before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    if (date.year < 1970 || date.month - 1 >= 12 || date.day == 0)
        return false;
    bool is_leap = leap_years_before(date.year + 1) > leap_years_before(date.year);
    uint64_t in_year =
        before[date.month - 1] + (uint64_t)(is_leap && date.month > 2) + date.day - 1;
    *days =
        365 * (date.year - 1970) + leap_years_before(date.year) - leap_years_before(1970) + in_year;
    return in_year < before[date.month] + (uint64_t)(is_leap && date.month >= 2);
}

/* Takes the zone's offset off `*seconds`. A time before 1970 then wraps round, and is too large. */
static bool apply_zone(sd_span zone, uint64_t *seconds) {
    take_mark(&zone, ' ');
    bool is_east = take_mark(&zone, '+');
    if (!is_east && !take_mark(&zone, '-'))
        return zone.at == zone.end || sd_letter(zone) == 'z' || sd_is_one_of(zone, "utc gmt");
    uint64_t hours = 0;
    uint64_t minutes = 0;
    if (!take_number(&zone, 2, 23, &hours) ||
        ((take_mark(&zone, ':') || zone.at < zone.end) && !take_number(&zone, 2, 59, &minutes)))
        return false;
    uint64_t offset = hours * HOUR + minutes * MINUTE;
    *seconds = is_east ? *seconds - offset : *seconds + offset;
    return zone.at == zone.end;
}

static bool parse_time_on(calendar_date date, sd_span text, uint64_t *time) {
    uint64_t days = 0;
    uint64_t hours = 0;
    uint64_t minutes = 0;
    uint64_t seconds = 0;
    if (!count_days(date, &days) || !take_number(&text, 2, 23, &hours) || !take_mark(&text, ':') ||
        !take_number(&text, 2, 59, &minutes))
        return false;
    bool has_seconds = take_mark(&text, ':');
    if (has_seconds && !take_number(&text, 2, 60, &seconds))
        return false;
    uint64_t fraction = has_seconds && (take_mark(&text, '.') || take_mark(&text, ','))
                            ? fraction_of(SD_SECOND, take_digits(&text))
                            : 0;
    seconds += days * DAY + hours * HOUR + minutes * MINUTE;
    return apply_zone(text, &seconds) && !__builtin_mul_overflow(seconds, SD_SECOND, time) &&
           !__builtin_add_overflow(*time, fraction, time);
}

static bool take_date_mark(sd_span *text) {
    return take_mark(text, '-') || take_mark(text, '/');
}

bool sd_parse_date_and_time(sd_span date, sd_span time_of_day, uint64_t *time) {
    calendar_date read = {0};
    return take_number(&date, 4, 9999, &read.year) && take_date_mark(&date) &&
           take_number(&date, 2, 12, &read.month) && take_date_mark(&date) &&
           take_number(&date, 2, 31, &read.day) && date.at == date.end &&
           parse_time_on(read, time_of_day, time);
}

bool sd_parse_date_time(sd_span text, uint64_t *time) {
    sd_span date = {text.at, text.at + SD_MIN(sd_length(text), ISO_DATE_LENGTH)};
    text.at = date.end;
    return (take_mark(&text, 't') || take_mark(&text, ' ')) &&
           sd_parse_date_and_time(date, text, time);
}

static bool take_month(sd_span *text, uint64_t *month) {
    static const char names[] = "janfebmaraprmayjunjulaugsepoctnovdec";
    for (*month = 1; *month <= 12 && sd_length(*text) >= 3; ++*month)
        if (sd_same_letters(text->at, names + 3 * (*month - 1), 3)) {
            text->at += 3;
            return true;
        }
    return false;
}

bool sd_parse_log_time(sd_span text, uint64_t *time) {
    calendar_date read = {0};
    return take_number(&text, 2, 31, &read.day) && take_mark(&text, '/') &&
           take_month(&text, &read.month) && take_mark(&text, '/') &&
           take_number(&text, 4, 9999, &read.year) && take_mark(&text, ':') &&
           parse_time_on(read, text, time);
}

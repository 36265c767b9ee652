#include "run/values.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/ascii.h"
#include "base/quantity.h"
#include "base/util.h"
#include "stackdist/sizes.h"

static stackdist_status name_the_option(const char *name, stackdist_status status,
                                        stackdist_error *error) {
    return status == STACKDIST_OK ? status : SD_FAIL(error, status, "%s: %s", name, error->message);
}

static stackdist_status refuse_zero(const char *name, uint64_t number, stackdist_error *error) {
    return number ? STACKDIST_OK
                  : SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s must be at least 1", name);
}

stackdist_status sd_parse_count(const char *name, const char *text, uint64_t *number,
                                stackdist_error *error) {
    return name_the_option(name, stackdist_parse_count(text, number, error), error);
}

stackdist_status sd_parse_positive(const char *name, const char *text, uint64_t *number,
                                   stackdist_error *error) {
    SD_TRY(sd_parse_count(name, text, number, error));
    return refuse_zero(name, *number, error);
}

stackdist_status sd_parse_bytes(const char *name, const char *text, uint64_t *number,
                                stackdist_error *error) {
    SD_TRY(name_the_option(name, stackdist_parse_bytes(text, number, error), error));
    return refuse_zero(name, *number, error);
}

stackdist_status sd_parse_share(const char *name, const char *text, double *real,
                                stackdist_error *error) {
    const char *end = NULL;
    if (!sd_parse_real(text, &end, real) || (*end != '\0' && strcmp(end, "%") != 0) ||
        !isfinite(*real))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s: '%s' is not a number", name, text);
    *real /= *end == '%' ? 100 : 1;
    return STACKDIST_OK;
}

/* The papers call the optimum by different names, and every command takes them all. */
static bool means_optimum(const char *word) {
    return sd_same_word(word, "opt") || sd_same_word(word, "optimal") ||
           sd_same_word(word, "belady");
}

stackdist_status sd_parse_choice(const char *name, const char *text, sd_choices *name_at,
                                 size_t *choice, stackdist_error *error) {
    for (*choice = 0; means_optimum(text) && name_at(*choice); ++*choice)
        if (means_optimum(name_at(*choice)))
            return STACKDIST_OK;
    return sd_find_name(name, text, name_at, choice, error);
}

const char *sd_with_names(sd_arena *arena, const char *lead, sd_choices *name_at) {
    char names[1024] = "";
    for (size_t i = 0; name_at(i); i++) {
        size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i > 0 ? ", " : "", name_at(i));
    }
    return sd_arena_format(arena, "%s%s", lead, names);
}

stackdist_status sd_split_list(sd_arena *arena, const char *name, const char *text, sd_words *list,
                               stackdist_error *error) {
    size_t size = 1;
    size_t count = 1;
    for (; text[size - 1]; size++)
        count += text[size - 1] == ',';
    char *rest = NULL;
    SD_TRY(SD_KEEP(arena, rest, size, error));
    SD_TRY(SD_KEEP(arena, list->items, count, error));
    memcpy(rest, text, size);
    for (list->count = 0; rest; list->count++) {
        char *item = strsep(&rest, ",");
        list->items[list->count] = item += strspn(item, " ");
        if (*item == '\0')
            return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s: '%s' has an empty item", name, text);
    }
    return STACKDIST_OK;
}

stackdist_status sd_split_numbers(sd_arena *arena, const char *name, const char *text,
                                  sd_number_parser *parse, sd_numbers *list,
                                  stackdist_error *error) {
    sd_words words;
    SD_TRY(sd_split_list(arena, name, text, &words, error));
    SD_TRY(SD_KEEP(arena, list->items, words.count, error));
    for (list->count = 0; list->count < words.count; list->count++)
        SD_TRY(parse(name, words.items[list->count], &list->items[list->count], error));
    return STACKDIST_OK;
}

stackdist_status sd_split_reals(sd_arena *arena, const char *name, const char *text, sd_reals *list,
                                stackdist_error *error) {
    sd_words words;
    SD_TRY(sd_split_list(arena, name, text, &words, error));
    SD_TRY(SD_KEEP(arena, list->items, words.count, error));
    for (list->count = 0; list->count < words.count; list->count++)
        SD_TRY(sd_parse_share(name, words.items[list->count], &list->items[list->count], error));
    return STACKDIST_OK;
}

stackdist_status sd_split_choices(sd_arena *arena, const char *name, const char *text,
                                  sd_choices *name_at, sd_numbers *list, stackdist_error *error) {
    sd_words words;
    size_t all = 0;
    while (name_at(all))
        all++;
    SD_TRY(sd_split_list(arena, name, text, &words, error));
    SD_TRY(SD_KEEP(arena, list->items, SD_MAX(words.count, all), error));
    for (list->count = 0; list->count < words.count;) {
        const char *word = words.items[list->count];
        size_t choice = 0;
        if (sd_same_word(word, "all")) {
            for (list->count = 0; list->count < all; list->count++)
                list->items[list->count] = list->count;
            break;
        }
        if (sd_parse_choice(name, word, name_at, &choice, error) != STACKDIST_OK)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s, or all", error->message);
        list->items[list->count++] = choice;
    }
    return STACKDIST_OK;
}

bool sd_list_has(const sd_numbers *list, uint64_t item) {
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == item)
            return true;
    return false;
}

void sd_make_ordered_set(sd_numbers *list) {
    size_t kept = 0;
    qsort(list->items, list->count, sizeof *list->items, sd_compare_numbers);
    for (size_t i = 0; i < list->count; i++)
        if (kept == 0 || list->items[i] != list->items[kept - 1])
            list->items[kept++] = list->items[i];
    list->count = kept;
}

sd_grouped_text sd_grouped(uint64_t number) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, number);
    sd_grouped_text result = {""};
    char *out = result.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits[i];
    }
    return result;
}

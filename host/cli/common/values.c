#include "cli/common/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void check_value(const char *name, stackdist_status status) {
    if (status != STACKDIST_OK)
        fail(EXIT_USAGE, "%s: %s", name, failure.message);
}

static uint64_t at_least_one(const char *name, uint64_t number) {
    if (number == 0)
        fail(EXIT_USAGE, "%s must be at least 1", name);
    return number;
}

uint64_t parse_count(const char *name, const char *text) {
    uint64_t count = 0;
    check_value(name, stackdist_parse_count(text, &count, &failure));
    return count;
}

uint64_t parse_positive(const char *name, const char *text) {
    return at_least_one(name, parse_count(name, text));
}

uint64_t parse_bytes(const char *name, const char *text) {
    uint64_t bytes = 0;
    check_value(name, stackdist_parse_bytes(text, &bytes, &failure));
    return at_least_one(name, bytes);
}

double parse_real(const char *name, const char *text) {
    char *end = NULL;
    double real = strtod(text, &end);
    if (end == text || (*end != '\0' && strcmp(end, "%") != 0) || !isfinite(real))
        fail(EXIT_USAGE, "%s: '%s' is not a number", name, text);
    return *end == '%' ? real / 100 : real;
}

/* The papers call the optimum by different names, and every command takes them all. */
static bool means_optimum(const char *word) {
    return strcasecmp(word, "opt") == 0 || strcasecmp(word, "optimal") == 0 ||
           strcasecmp(word, "belady") == 0;
}

static size_t find_choice(const char *name, const char *text, const char *lead,
                          choice_names *name_at) {
    for (size_t i = 0; name_at(i); i++)
        if (strcasecmp(text, name_at(i)) == 0 || (means_optimum(text) && means_optimum(name_at(i))))
            return i;
    char choices[256];
    fail(EXIT_USAGE, "%s: unknown '%s'; %s", name, text,
         with_names(choices, sizeof choices, lead, name_at));
}

size_t parse_choice(const char *name, const char *text, choice_names *name_at) {
    return find_choice(name, text, "choose from ", name_at);
}

const char *with_names(char *text, size_t capacity, const char *lead, choice_names *name_at) {
    snprintf(text, capacity, "%s", lead);
    for (size_t i = 0; name_at(i); i++) {
        size_t used = strlen(text);
        snprintf(text + used, capacity - used, "%s%s", i > 0 ? ", " : "", name_at(i));
    }
    return text;
}

void split_list(const char *name, const char *text, word_list *list) {
    if (strlen(text) >= sizeof list->text)
        fail(EXIT_USAGE, "%s: the list is longer than %zu characters", name, sizeof list->text - 1);
    snprintf(list->text, sizeof list->text, "%s", text);
    list->count = 0;
    for (char *rest = list->text; rest;) {
        const char *item = strsep(&rest, ",");
        item += strspn(item, " ");
        if (*item == '\0')
            fail(EXIT_USAGE, "%s: '%s' has an empty item", name, text);
        if (list->count == MAX_LIST_ITEMS)
            fail(EXIT_USAGE, "%s takes at most %d items", name, MAX_LIST_ITEMS);
        list->items[list->count++] = item;
    }
}

number_list split_numbers(const char *name, const char *text, number_parser *parse) {
    word_list words;
    split_list(name, text, &words);
    number_list list = {.count = words.count};
    for (size_t i = 0; i < words.count; i++)
        list.items[i] = parse(name, words.items[i]);
    return list;
}

number_list split_choices(const char *name, const char *text, choice_names *name_at) {
    word_list words;
    split_list(name, text, &words);
    number_list list = {0};
    for (size_t i = 0; i < words.count; i++) {
        if (strcasecmp(words.items[i], "all") == 0) {
            for (list.count = 0; name_at(list.count); list.count++)
                list.items[list.count] = list.count;
            break;
        }
        list.items[list.count++] =
            find_choice(name, words.items[i], "choose all, or from ", name_at);
    }
    return list;
}

bool list_has(const number_list *list, uint64_t item) {
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == item)
            return true;
    return false;
}

real_list split_reals(const char *name, const char *text) {
    word_list words;
    split_list(name, text, &words);
    real_list list = {.count = words.count};
    for (size_t i = 0; i < words.count; i++)
        list.items[i] = parse_real(name, words.items[i]);
    return list;
}

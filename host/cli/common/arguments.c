#include "cli/common/arguments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/files.h"
#include "cli/common/help.h"

static void declare(arguments *line, option_kind kind, const char *form, void *target,
                    const char *help) {
    if (line->option_count == MAX_OPTIONS)
        fail(EXIT_FAILED, "%s declares too many options", line->command->name);
    line->options[line->option_count++] = (option){kind, form, help, target, false, NULL};
}

void option_heading(arguments *line, const char *title) {
    declare(line, OPTION_HEADING, "", NULL, title);
}

void option_flag(arguments *line, const char *form, bool *target, const char *help) {
    declare(line, OPTION_FLAG, form, target, help);
}

void option_text(arguments *line, const char *form, const char **target, const char *help) {
    declare(line, OPTION_TEXT, form, target, help);
}

void option_number(arguments *line, const char *form, uint64_t *target, const char *help) {
    declare(line, OPTION_NUMBER, form, target, help);
}

void option_positive(arguments *line, const char *form, uint64_t *target, const char *help) {
    declare(line, OPTION_POSITIVE, form, target, help);
}

void option_bytes(arguments *line, const char *form, uint64_t *target, const char *help) {
    declare(line, OPTION_BYTES, form, target, help);
}

void option_real(arguments *line, const char *form, double *target, const char *help) {
    declare(line, OPTION_REAL, form, target, help);
}

void option_custom(arguments *line, const char *form, void (*apply)(void *, const char *),
                   void *target, const char *help) {
    declare(line, OPTION_CUSTOM, form, target, help);
    line->options[line->option_count - 1].apply = apply;
}

/* The index of the option with this short or long name, or option_count. */
static size_t find(const arguments *line, const char *name, size_t length) {
    for (size_t i = 0; i < line->option_count; i++)
        for (const char *form = line->options[i].form; *form == '-';) {
            size_t form_length = strcspn(form, ", ");
            if (form_length == length && strncmp(form, name, length) == 0)
                return i;
            form += form_length + strspn(form + form_length, ", ");
        }
    return line->option_count;
}

bool option_given(const arguments *line, const char *name) {
    size_t index = find(line, name, strlen(name));
    return index < line->option_count && line->options[index].given;
}

void refuse_together(const arguments *line, const char *name, const char *other) {
    if (option_given(line, name) && option_given(line, other))
        fail(EXIT_USAGE, "%s and %s cannot be combined", name, other);
}

static void store(const option *chosen, const char *name, const char *value) {
    stackdist_status status = STACKDIST_OK;
    char *end = NULL;
    switch (chosen->kind) {
    case OPTION_TEXT:
        *(const char **)chosen->target = value;
        return;
    case OPTION_REAL:
        *(double *)chosen->target = strtod(value, &end);
        if (end == value || *end != '\0' || !isfinite(*(double *)chosen->target))
            fail(EXIT_USAGE, "%s: '%s' is not a number", name, value);
        return;
    case OPTION_BYTES:
        status = stackdist_parse_bytes(value, chosen->target, &failure);
        break;
    default:
        status = stackdist_parse_count(value, chosen->target, &failure);
    }
    if (status != STACKDIST_OK)
        fail(EXIT_USAGE, "%s: %s", name, failure.message);
    if (chosen->kind != OPTION_NUMBER && *(uint64_t *)chosen->target == 0)
        fail(EXIT_USAGE, "%s must be at least 1", name);
}

/* Returns the last word that the option takes. */
static char **parse_option(arguments *line, char **word) {
    bool is_long = (*word)[1] == '-';
    size_t length = is_long ? strcspn(*word, "=") : 2;
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, *word);
    size_t index = find(line, *word, length);
    if (index == line->option_count)
        fail(EXIT_USAGE, "%s has no option %s; see 'stackdist %s --help'", line->command->name,
             is_long ? name : *word, line->command->name);
    option *chosen = &line->options[index];
    const char *value = (*word)[length] != '\0' ? *word + length + is_long : NULL;
    if (chosen->kind == OPTION_FLAG && value)
        fail(EXIT_USAGE, "%s takes no value", name);
    chosen->given = true;
    if (chosen->kind == OPTION_FLAG) {
        *(bool *)chosen->target = true;
        return word;
    }
    if (!value)
        value = *++word;
    if (!value || *value == '\0')
        fail(EXIT_USAGE, "%s needs a value: %s", name, chosen->form);
    if (chosen->apply)
        chosen->apply(chosen->target, value);
    else
        store(chosen, name, value);
    return word;
}

static void check_operands(const arguments *line) {
    const command *chosen = line->command;
    size_t least = chosen->operands[0] != '\0' && chosen->operands[0] != '[';
    size_t most = strstr(chosen->operands, "...") ? SIZE_MAX : chosen->operands[0] != '\0';
    if (line->operand_count < least)
        fail(EXIT_USAGE, "%s needs a %.*s; see 'stackdist %s --help'", chosen->name,
             (int)strcspn(chosen->operands, "."), chosen->operands, chosen->name);
    if (line->operand_count > most)
        fail(EXIT_USAGE, "unexpected argument '%s'; see 'stackdist %s --help'",
             line->operands[most], chosen->name);
}

void parse_arguments(arguments *line) {
    option_heading(line, "Messages");
    option_flag(line, "-q, --quiet", &quiet, "no notes and no progress on standard error");
    line->operands = line->words;
    bool options_ended = false;
    for (char **word = line->words; *word; word++) {
        if (options_ended || (*word)[0] != '-' || (*word)[1] == '\0') {
            line->operands[line->operand_count++] = *word;
        } else if (strcmp(*word, "--") == 0) {
            options_ended = true;
        } else if (is_help_word(*word)) {
            print_command_help(line);
            finish_files();
            exit(EXIT_OK);
        } else {
            word = parse_option(line, word);
        }
    }
    check_operands(line);
    protect_inputs(line->operands, line->operand_count);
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

uint64_t parse_number(const char *name, const char *text, option_kind kind) {
    uint64_t number = 0;
    store(&(option){.kind = kind, .target = &number}, name, text);
    return number;
}

number_list split_numbers(const char *name, const char *text, option_kind kind) {
    word_list words;
    split_list(name, text, &words);
    number_list list = {.count = words.count};
    for (size_t i = 0; i < words.count; i++)
        list.items[i] = parse_number(name, words.items[i], kind);
    return list;
}

real_list split_reals(const char *name, const char *text) {
    word_list words;
    split_list(name, text, &words);
    real_list list = {.count = words.count};
    for (size_t i = 0; i < words.count; i++)
        store(&(option){.kind = OPTION_REAL, .target = &list.items[i]}, name, words.items[i]);
    return list;
}

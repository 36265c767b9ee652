#include "cli/common/options.h"

#include <string.h>

static void declare(arguments *line, option_kind kind, const char *form, void *target,
                    const char *help) {
    if (line->option_count == MAX_OPTIONS)
        fail(EXIT_FAILED, "%s declares too many options", line->command->name);
    line->options[line->option_count++] =
        (option){.kind = kind, .form = form, .help = help, .target = target};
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

option_name long_name_of(const option *named) {
    option_name name = {""};
    const char *form = strstr(named->form, "--");
    if (form)
        snprintf(name.text, sizeof name.text, "%.*s", (int)strcspn(form, ", "), form);
    return name;
}

size_t find_option(const arguments *line, const char *name, size_t length) {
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
    size_t index = find_option(line, name, strlen(name));
    return index < line->option_count && line->options[index].given;
}

void refuse_together(const arguments *line, const char *name, const char *other) {
    if (option_given(line, name) && option_given(line, other))
        fail(EXIT_USAGE, "%s and %s cannot be combined", name, other);
}

void note_if_idle(const arguments *line, const char *name, bool applies, const char *needed) {
    if (!applies && option_given(line, name))
        note("%s has no effect without %s", name, needed);
}

void hide_option(arguments *line, const char *name) {
    line->options[find_option(line, name, strlen(name))].hidden = true;
}

#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/ascii.h"
#include "base/c_locale.h"

void sd_mask_controls(char *message) {
    for (char *at = message; *at; at++) {
        size_t length = *at == '\n' ? 0 : sd_control_length(at);
        memset(at, '?', length);
    }
}

/* A number in a message has a decimal point, as it does in an option. */
static __attribute__((format(printf, 3, 0))) void
format_plainly(char *text, size_t capacity, const char *format, va_list arguments) {
    locale_t earlier = sd_enter_c_locale();
    vsnprintf(text, capacity, format, arguments);
    sd_leave_c_locale(earlier);
    sd_mask_controls(text);
}

void sd_set_error(stackdist_error *error, stackdist_status status, const char *format, ...) {
    if (!error)
        return;
    /* Formatted aside, because an argument may be the message that this one replaces. */
    stackdist_error made = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    format_plainly(made.message, sizeof made.message, format, arguments);
    va_end(arguments);
    *error = made;
}

stackdist_status sd_pass_error(const stackdist_error *stored, stackdist_error *error) {
    if (error && stored->status != STACKDIST_OK)
        *error = *stored;
    return stored->status;
}

void sd_note(const stackdist_notes *notes, const char *format, ...) {
    if (!notes->receive)
        return;
    char sentence[SD_NOTE_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    format_plainly(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    notes->receive(notes->context, sentence);
}

/* A hyphen in a name may be typed as an underscore, or left out, as in "oracleGeneral". */
static bool spells(const char *typed, const char *name) {
    for (; *name; name++) {
        if (*name == '-')
            typed += *typed == '-' || *typed == '_';
        else if (!sd_same_letters(typed++, name, 1))
            return false;
    }
    return *typed == '\0';
}

stackdist_status sd_find_name(const char *what, const char *name, const char *(*name_at)(size_t),
                              size_t *index, stackdist_error *error) {
    char choices[512] = "";
    for (*index = 0; name_at(*index); ++*index) {
        if (spells(name, name_at(*index)))
            return STACKDIST_OK;
        size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s%s", used ? ", " : "", name_at(*index));
    }
    return SD_FAIL(error, STACKDIST_ERROR_USAGE, "unknown %s '%s'; choose from %s", what, name,
                   choices);
}

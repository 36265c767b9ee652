#include "base/respell.h"

#include <stdio.h>
#include <string.h>

#include "base/util.h"

enum { LONGEST_FLAG = 40 };

/* Any other field has its flag's name. */
static const char *field_for(const char *name) {
    static const char *const fields[][2] = {
        {"bytes", "by_bytes"},
        {"cpu", "processor"},
        {"cpu_column", "processor_column"},
        {"epoch", "epoch_seconds"},
        {"longest_seek", "times.longest_seek"},
        {"op_column", "operation_column"},
        {"op_values", "operation_values"},
        {"ops", "operations"},
        {"stripe", "stripe_pages"},
        {"very_old", "very_old_seconds"},
        {"volume_column", "volume_columns"},
    };
    for (size_t i = 0; i < SD_COUNT_OF(fields); i++)
        if (strcmp(name, fields[i][0]) == 0)
            return fields[i][1];
    return name;
}

/* Replaces the flag at `at`, if there is room. Returns the last character of what is there then. */
static char *replace_flag(char *at, const char *end, bool as_field) {
    size_t length = strspn(at, "-abcdefghijklmnopqrstuvwxyz");
    char name[LONGEST_FLAG];
    char spelled[LONGEST_FLAG + 2];
    if (length >= sizeof name)
        return at + length - 1;
    snprintf(name, sizeof name, "%.*s", (int)length - 2, at + 2);
    for (char *hyphen = name; (hyphen = strchr(hyphen, '-')) != NULL;)
        *hyphen = '_';
    size_t new_length =
        (size_t)snprintf(spelled, sizeof spelled, "`%s`", as_field ? field_for(name) : name);
    size_t rest = strlen(at + length) + 1;
    if (new_length + rest > (size_t)(end - at))
        return at + length - 1;
    memmove(at + new_length, at + length, rest);
    memcpy(at, spelled, new_length);
    return at + new_length - 1;
}

/* An apostrophe inside a word closes nothing. NULL if the message was cut short before the end. */
static char *closing_quote(char *opening) {
    char *at = strchr(opening + 1, '\'');
    while (at && at[1] != '\0' && !strchr(" ,.:;)", at[1]))
        at = strchr(at + 1, '\'');
    return at;
}

static void respell(char *message, size_t capacity, bool as_field) {
    for (char *at = message; *at; at++) {
        if (at > message && at[-1] != ' ' && at[-1] != '(')
            continue;
        if (at[0] == '\'')
            at = closing_quote(at);
        else if (at[0] == '-' && at[1] == '-' && at[2] >= 'a' && at[2] <= 'z')
            at = replace_flag(at, message + capacity, as_field);
        if (!at)
            return;
    }
}

void sd_respell_names(char *message, size_t capacity) {
    respell(message, capacity, false);
}

void sd_respell_fields(char *message, size_t capacity) {
    respell(message, capacity, true);
}

stackdist_status sd_respell_failure(stackdist_status status, bool flags_in_messages,
                                    stackdist_error *error) {
    if (status != STACKDIST_OK && !flags_in_messages && error)
        sd_respell_fields(error->message, sizeof error->message);
    return status;
}

static void pass_note_on(void *context, const char *sentence) {
    const stackdist_notes *callers = context;
    char respelled[SD_NOTE_CAPACITY];
    snprintf(respelled, sizeof respelled, "%s", sentence);
    sd_respell_fields(respelled, sizeof respelled);
    callers->receive(callers->context, respelled);
}

stackdist_notes sd_respell_notes(stackdist_notes *callers, bool flags_in_messages) {
    if (flags_in_messages || !callers->receive)
        return *callers;
    return (stackdist_notes){.receive = pass_note_on, .context = callers};
}

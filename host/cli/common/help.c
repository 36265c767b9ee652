#include "cli/common/help.h"

#include <string.h>

enum { WIDTH = 80, HELP_COLUMN = 28, LONGEST_NAME = 48 };

bool is_help_word(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

/* The cursor is already in column `indent`. */
static void print_wrapped(const char *text, int indent) {
    for (int column = indent; *text;) {
        int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length + (text[length] == ' ');
    }
    putchar('\n');
}

void print_command_help(const arguments *line) {
    const command *chosen = line->command;
    printf("Usage: stackdist %s %s%s[OPTION...]\n\n", chosen->name, chosen->operands,
           chosen->operands[0] ? " " : "");
    print_wrapped(chosen->details, 0);
    for (size_t i = 0; i < line->option_count; i++) {
        const option *each = &line->options[i];
        if (each->hidden)
            continue;
        if (each->kind == OPTION_HEADING) {
            printf("\n%s:\n", each->help);
            continue;
        }
        int column = printf("  %s", each->form);
        if (column > HELP_COLUMN - 2)
            column = printf("\n") - 1;
        printf("%*s", HELP_COLUMN - column, "");
        print_wrapped(each->help, HELP_COLUMN);
    }
    printf("\nExamples:\n%s", chosen->examples);
}

/* Levenshtein's distance. */
static size_t edits_between(const char *typed, const char *name, size_t length) {
    size_t row[LONGEST_NAME + 1];
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *typed; typed++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replacing = diagonal + (*typed != name[j - 1]);
            size_t skipping = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replacing < skipping ? replacing : skipping;
        }
    }
    return row[length];
}

void consider(guess *best, const char *name) {
    size_t edits = edits_between(best->typed, name, strnlen(name, LONGEST_NAME));
    size_t letters = strlen(best->typed + strspn(best->typed, "-"));
    bool close = edits <= (letters > 4 ? 2U : letters > 2) ||
                 (letters > 2 && strncmp(best->typed, name, strlen(best->typed)) == 0);
    if (close && (!best->question[0] || edits < best->edits)) {
        best->edits = edits;
        snprintf(best->question, sizeof best->question, " (did you mean %s?)", name);
    }
}

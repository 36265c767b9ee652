#include "cli/common/help.h"

#include <string.h>

enum { WIDTH = 80, HELP_COLUMN = 28 };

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

const char *with_names(char *text, size_t capacity, const char *lead,
                       const char *(*name_at)(size_t)) {
    snprintf(text, capacity, "%s", lead);
    for (size_t i = 0; name_at(i); i++) {
        size_t used = strlen(text);
        snprintf(text + used, capacity - used, "%s%s", i > 0 ? ", " : "", name_at(i));
    }
    return text;
}

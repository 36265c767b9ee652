#include "cli/help.h"

#include <string.h>

enum { WIDTH = 80, HELP_COLUMN = 28 };

bool is_help_word(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static void print_group(const char *group, FILE *file) {
    const stackdist_command *each = NULL;
    const char *examples = "";
    size_t length = strlen(group);
    fprintf(file, "Usage: stackdist %s MODEL TRACE... [OPTION...]\n\n", group);
    for (size_t i = 0; (each = stackdist_command_at(i)) != NULL; i++) {
        if (strncmp(each->name, group, length) != 0 || each->name[length] != ' ')
            continue;
        fprintf(file, "  %-11s%s\n", each->name + length + 1, each->summary);
        examples = *examples ? examples : each->examples;
    }
    fprintf(file, "\n'stackdist %s MODEL --help' has the options.\n\nExamples:\n%s", group,
            examples);
}

void print_overview(const char *group, FILE *file) {
    if (group) {
        print_group(group, file);
        return;
    }
    fputs("stackdist: the exact hit ratio of every cache size, from one pass over a trace\n\n"
          "Usage: stackdist COMMAND [ARGUMENT...]\n\n",
          file);
    const stackdist_command *each = NULL;
    for (size_t i = 0; (each = stackdist_command_at(i)) != NULL; i++)
        fprintf(file, "  %-16s%s\n", each->name, each->summary);
    fputs("\n'stackdist COMMAND --help' has options and examples; --version gives the version.\n"
          "Exit status: 0 success, 1 bad input or failure, 2 bad usage, 3 engines disagree.\n\n"
          "Example:\n  stackdist curve trace.txt\n",
          file);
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

void print_command_help(const stackdist_run *run) {
    const stackdist_command *command = stackdist_run_command(run);
    printf("Usage: stackdist %s %s%s[OPTION...]\n\n", command->name, command->operands,
           command->operands[0] ? " " : "");
    print_wrapped(command->details, 0);
    const char *heading = NULL;
    const stackdist_option *each = NULL;
    for (size_t i = 0; (each = stackdist_run_option(run, i)) != NULL; i++) {
        if (each->hidden)
            continue;
        if (each->heading != heading)
            printf("\n%s:\n", heading = each->heading);
        int column = printf("  %s", each->form);
        if (column > HELP_COLUMN - 2)
            column = printf("\n") - 1;
        printf("%*s", HELP_COLUMN - column, "");
        print_wrapped(each->help, HELP_COLUMN);
    }
    printf("\nExamples:\n%s", command->examples);
}

#include "cli/common/arguments.h"

#include <stdlib.h>
#include <string.h>

#include "cli/common/files.h"
#include "cli/common/help.h"

path_list pieces;

static void store(const option *chosen, const char *name, const char *value) {
    static number_parser *const parsers[] = {[OPTION_NUMBER] = parse_count,
                                             [OPTION_POSITIVE] = parse_positive,
                                             [OPTION_BYTES] = parse_bytes};
    if (chosen->kind == OPTION_CUSTOM)
        chosen->apply(chosen->target, value);
    else if (chosen->kind == OPTION_TEXT)
        *(const char **)chosen->target = value;
    else if (chosen->kind == OPTION_REAL)
        *(double *)chosen->target = parse_real(name, value);
    else
        *(uint64_t *)chosen->target = parsers[chosen->kind](name, value);
}

static noreturn void fail_unknown(const arguments *line, const char *name) {
    guess meant = {.typed = name};
    for (size_t i = 0; i < line->option_count; i++)
        if (line->options[i].kind != OPTION_HEADING && !line->options[i].hidden)
            consider(&meant, long_name_of(&line->options[i]).text);
    fail(EXIT_USAGE, "%s has no option %s%s; see 'stackdist %s --help'", line->command->name, name,
         meant.question, line->command->name);
}

/* Returns the last word that the option takes. */
static char **parse_option(arguments *line, char **word) {
    bool is_long = (*word)[1] == '-';
    size_t length = is_long ? strcspn(*word, "=") : 2;
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, *word);
    size_t index = find_option(line, *word, length);
    if (index == line->option_count)
        fail_unknown(line, is_long ? name : *word);
    option *chosen = &line->options[index];
    const char *value = (*word)[length] != '\0' ? *word + length + is_long : NULL;
    if (chosen->kind == OPTION_FLAG && value)
        fail(EXIT_USAGE, "%s takes no value", name);
    chosen->repeated = chosen->given && chosen->kind != OPTION_FLAG;
    chosen->given = true;
    if (chosen->kind == OPTION_FLAG) {
        *(bool *)chosen->target = true;
        return word;
    }
    if (!value)
        value = *++word;
    if (!value || *value == '\0')
        fail(EXIT_USAGE, "%s needs a value: %s", name, chosen->form);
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
        fail(EXIT_USAGE,
             "unexpected argument '%s': an output file follows -o, and a list has commas; see "
             "'stackdist %s --help'",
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
    size_t file_count = line->operand_count;
    if (line->pieces && file_count > 0) {
        pieces = (path_list){(const char *const *)line->operands, file_count};
        line->operand_count = 1;
    }
    check_operands(line);
    for (const option *each = line->options; each < line->options + line->option_count; each++)
        if (each->repeated && !another_process_speaks)
            note("%s is given more than once, and only the last counts", long_name_of(each).text);
    protect_inputs(line->operands, file_count);
}

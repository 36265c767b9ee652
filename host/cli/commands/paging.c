#include <string.h>

#include "cli/commands/commands.h"
#include "cli/common/help.h"
#include "cli/paging/common.h"

static const command *const models[] = {&cluster_command, &swap_command, &load_command};

static const char *model_word(const command *model) {
    return strchr(model->name, ' ') + 1;
}

static void run(arguments *line) {
    const char *word = line->words[0] ? line->words[0] : "";
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        if (strcmp(word, model_word(models[i])) == 0) {
            line->command = models[i];
            line->words++;
            models[i]->run(line);
            return;
        }
    }
    if (!is_help_word(word))
        fail(EXIT_USAGE,
             "paging needs a model first: cluster, swap or load; see 'stackdist paging --help'");
    printf("Usage: stackdist paging MODEL TRACE... [OPTION...]\n\n");
    for (size_t i = 0; i < COUNT_OF(models); i++)
        printf("  %-11s%s\n", model_word(models[i]), models[i]->summary);
    printf("\n'stackdist paging MODEL --help' has the options.\n\nExamples:\n%s",
           paging_command.examples);
}

const command paging_command = {
    .name = "paging",
    .summary = "what misses cost: cluster memory, the swap path, load control",
    .examples = "  stackdist paging cluster trace.txt --memory 1000 --idle-memory 4000\n",
    .run = run,
};

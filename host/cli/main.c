#include <string.h>

#include "cli/commands/commands.h"
#include "cli/common/files.h"
#include "cli/common/help.h"

static const command *const commands[] = {
    &curve_command,   &distances_command, &verify_command, &devices_command, &info_command,
    &convert_command, &generate_command,  &bench_command,  &sets_command,    &footprint_command,
    &corun_command,   &numa_command,      &paging_command,
};

static void print_overview(FILE *file) {
    fputs("stackdist: the exact hit ratio of every cache size, from one pass over a trace\n\n"
          "Usage: stackdist COMMAND [ARGUMENT...]\n\n",
          file);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(file, "  %-11s%s\n", commands[i]->name, commands[i]->summary);
    fputs("\n'stackdist COMMAND --help' has options and examples; --version gives the version.\n"
          "Exit status: 0 success, 1 bad input or failure, 2 bad usage, 3 engines disagree.\n\n"
          "Example:\n  stackdist curve trace.txt\n",
          file);
}

static void run_command(const char *name, char **words) {
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(name, commands[i]->name) == 0) {
            arguments line = {.command = commands[i], .words = words};
            stackdist_devices_prepare_environment();
            commands[i]->run(&line);
            return;
        }
    }
    guess meant = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        consider(&meant, commands[i]->name);
    fail(EXIT_USAGE, "unknown command '%s'%s; see 'stackdist --help'", name, meant.question);
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    bool asks_for_help = is_help_word(argv[1]) || strcmp(argv[1], "help") == 0;
    if (asks_for_help && argc > 2)
        run_command(argv[2], (char *[]){(char[]){"--help"}, NULL});
    else if (asks_for_help)
        print_overview(stdout);
    else if (strcmp(argv[1], "--version") == 0)
        printf("stackdist %s\n", stackdist_version());
    else
        run_command(argv[1], argv + 2);
    finish_files();
    return EXIT_OK;
}

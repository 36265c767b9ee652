#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/commands/commands.h"
#include "cli/files.h"
#include "cli/output.h"

enum { BATCH = 1 << 15 };

static void run(arguments *line) {
    stackdist_generator_options options = STACKDIST_GENERATOR_OPTIONS_INIT;
    options.range = 100000;
    options.seed = 1;
    uint64_t references = 1000000;
    const char *format = NULL;
    output out = {0};
    option_heading(line, "Pattern");
    option_positive(line, "-n, --references N", &references, "how many (default: 1000000)");
    option_positive(line, "--range N", &options.range, "keys are 0 to N - 1 (default: 100000)");
    option_real(line, "--exponent S", &options.exponent, "zipf's skew (default: 1)");
    option_number(line, "--seed N", &options.seed,
                  "the same seed gives the same trace (default: 1)");
    option_flag(line, "--scatter", &options.scatter, "spread the keys over all 64 bits");
    declare_output_file(line, &out);
    option_text(line, "--to FORMAT", &format,
                "text or u64 (default: by the file's name, else text)");
    parse_arguments(line);
    options.pattern = line->operands[0];
    if (option_given(line, "--exponent") &&
        (strcasecmp(options.pattern, "zipf") != 0 || options.exponent == 0))
        fail(EXIT_USAGE, "--exponent applies to zipf, and must be above 0");
    if (!format)
        format = out.path && strstr(out.path, ".u64") ? "u64" : "text";
    if (strcmp(format, "u64") != 0 && strcmp(format, "text") != 0)
        fail(EXIT_USAGE, "unknown format '%s'; choose from text, u64", format);

    stackdist_generator *generator = NULL;
    check(stackdist_generator_create(&options, &generator, &failure));
    protect_inputs(NULL, 0);
    open_output(line, &out);
    uint64_t *keys = allocate(BATCH, sizeof *keys);
    for (uint64_t done = 0; done < references;) {
        size_t count = references - done < BATCH ? references - done : BATCH;
        stackdist_generator_fill(generator, keys, count);
        if (strcmp(format, "text") == 0)
            write_numbers(out.file, keys, count, NULL, "\n");
        else
            fwrite(keys, sizeof *keys, count, out.file);
        check_written(out.file);
        done += count;
    }
    free(keys);
    stackdist_generator_destroy(generator);
}

const command generate_command = {
    .name = "generate",
    .operands = "PATTERN",
    .summary = "make a synthetic trace",
    .details = "Writes a seeded synthetic trace. PATTERN is uniform (every key as likely), zipf "
               "(key k in proportion to 1 / (k + 1)^S) or loop (0, 1, ... N - 1, 0, 1, ...).",
    .examples = "  stackdist generate zipf -n 1e6 --range 5e4 --exponent 0.8 -o zipf.u64\n"
                "  stackdist generate loop --range 1000 | stackdist curve -\n",
    .run = run,
};

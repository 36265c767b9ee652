#include <stdlib.h>
#include <strings.h>

#include "cli/commands/commands.h"
#include "cli/common/files.h"
#include "cli/common/trace_output.h"

enum { BATCH = 1 << 15 };

static void run(arguments *line) {
    stackdist_generator_options options = STACKDIST_GENERATOR_OPTIONS_INIT;
    options.range = 100000;
    options.seed = 1;
    uint64_t references = 1000000;
    stackdist_writer_options writing;
    output out = {0};
    option_heading(line, "Pattern");
    option_positive(line, "-n, --references N", &references, "how many (default: 1000000)");
    option_positive(line, "--range N", &options.range, "keys are 0 to N - 1 (default: 100000)");
    option_real(line, "--exponent S", &options.exponent, "zipf's skew (default: 1)");
    option_number(line, "--seed N", &options.seed,
                  "the same seed gives the same trace (default: 1)");
    option_flag(line, "--scatter", &options.scatter, "spread the keys over all 64 bits");
    declare_writing_options(line, &out, &writing);
    parse_arguments(line);
    options.pattern = line->operands[0];
    if (option_given(line, "--exponent") &&
        (strcasecmp(options.pattern, "zipf") != 0 || options.exponent == 0))
        fail(EXIT_USAGE, "--exponent applies to zipf, and must be above 0");
    note_if_idle(line, "--seed", strcasecmp(options.pattern, "loop") != 0, "a random pattern");
    stackdist_generator *generator = NULL;
    check(stackdist_generator_create(&options, &generator, &failure));
    protect_inputs(NULL, 0);
    open_output(line, &out);
    stackdist_writer *writer = start_writer(&out, &writing);
    uint64_t *keys = allocate(BATCH, sizeof *keys);
    for (uint64_t done = 0; done < references;) {
        stackdist_batch batch = {.count = references - done < BATCH ? references - done : BATCH,
                                 .keys = keys};
        stackdist_generator_fill(generator, keys, batch.count);
        write_references(&out, writer, &batch);
        done += batch.count;
    }
    finish_writer(&out, writer);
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

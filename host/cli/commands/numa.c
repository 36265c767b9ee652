#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/commands/commands.h"
#include "cli/common/engine.h"
#include "cli/common/files.h"
#include "cli/common/help.h"
#include "cli/numa/study.h"

enum { REMOTE_REF, REMOTE_MOVE, GLOBAL_REF, GLOBAL_MOVE, COST_COUNT };

static const char *const cost_options[COST_COUNT] = {"--remote-ref", "--remote-move",
                                                     "--global-ref", "--global-move"};

typedef struct settings {
    const char *machine;
    const char *costs[COST_COUNT];
    const char *page_sizes;
    const char *move_costs;
    const char *policies;
    const char *perturbations;
    const char *placement;
    uint64_t seed;
    uint64_t top;
    stackdist_numa_options numa;
    stackdist_profiler_options engine;
    stackdist_trace_options reading;
    output out;
} settings;

static void declare_options(arguments *line, settings *given) {
    static char machines[128];
    static char policies[160];
    stackdist_numa_options *numa = &given->numa;
    option_heading(line, "Machine (costs are in local references, and may be inf)");
    option_text(line, "--machine NAME", &given->machine,
                with_names(machines, sizeof machines, "", stackdist_machine_name));
    option_text(line, "--remote-ref r", &given->costs[REMOTE_REF],
                "a reference to another processor's memory");
    option_text(line, "--remote-move R", &given->costs[REMOTE_MOVE], "copying a page from there");
    option_text(line, "--global-ref g", &given->costs[GLOBAL_REF],
                "a reference to global memory, if there is any");
    option_text(line, "--global-move G", &given->costs[GLOBAL_MOVE],
                "copying a page to or from there");
    option_text(line, "--page-size LIST", &given->page_sizes,
                "in bytes (default: 4096); several make a sweep");
    option_flag(line, "--no-replication", &numa->no_replication, "a page has one copy at a time");
    option_heading(line, "Policies");
    option_text(line, "--policy LIST", &given->policies,
                with_names(policies, sizeof policies, "(default: optimal) all, or some of ",
                           stackdist_numa_policy_name));
    option_positive(line, "--invalidations N", &numa->invalidations,
                    "before ace and delay freeze a page (default: 4)");
    option_positive(line, "--delay N", &numa->delay,
                    "references before delay decides (default: 100)");
    option_positive(line, "--freeze-window N", &numa->freeze_window,
                    "platinum's t1, in references (default: 10000)");
    option_positive(line, "--defrost-period N", &numa->defrost_period,
                    "platinum's t2, in references (default: 1000000)");
    option_heading(line, "Studies");
    option_text(line, "--move-cost LIST", &given->move_costs,
                "sweep G, with R in proportion; or R, without global memory");
    option_text(line, "--perturb LIST", &given->perturbations,
                "also run the trace disturbed by reorder or gaps");
    option_number(line, "--seed N", &given->seed, "for --perturb (default: 1)");
    option_positive(line, "--top N", &given->top,
                    "list the N pages that cost most; in CSV and JSON, in place of the totals");
    option_text(line, "--placement FILE", &given->placement,
                "write an optimal schedule there, as CSV");
    option_heading(line, "Engine");
    option_text(line, "--engine NAME", &given->engine.engine, "reference, cpu (default) or opencl");
    declare_hardware_options(line, &given->engine);
    declare_plot_options(line, &given->out);
    declare_input_options(line, &given->reading);
}

/* Costs given one by one replace a preset's. `move_cost` is 0 outside a sweep. */
static stackdist_machine machine_for(const settings *given, uint64_t page_size,
                                     uint64_t move_cost) {
    stackdist_machine machine = {STACKDIST_INFINITE, STACKDIST_INFINITE, STACKDIST_INFINITE,
                                 STACKDIST_INFINITE};
    if (given->machine)
        check(stackdist_machine_preset(given->machine, page_size, &machine, &failure));
    else if (!given->costs[REMOTE_REF] || (!given->costs[REMOTE_MOVE] && !move_cost))
        fail(
            EXIT_USAGE,
            "give a --machine (ace, butterfly or high-latency), or --remote-ref and --remote-move");
    else if (!given->costs[GLOBAL_REF] != !given->costs[GLOBAL_MOVE] &&
             !(move_cost && given->costs[GLOBAL_REF]))
        fail(EXIT_USAGE, "global memory needs both --global-ref and --global-move");
    uint64_t *costs[COST_COUNT] = {&machine.remote_ref, &machine.remote_move, &machine.global_ref,
                                   &machine.global_move};
    for (size_t i = 0; i < COST_COUNT; i++)
        if (given->costs[i])
            *costs[i] = strcasecmp(given->costs[i], "inf") == 0
                            ? STACKDIST_INFINITE
                            : parse_number(cost_options[i], given->costs[i], OPTION_POSITIVE);
    if (move_cost == 0)
        return machine;
    if (machine.global_ref == STACKDIST_INFINITE && machine.global_move == STACKDIST_INFINITE) {
        machine.remote_move = move_cost;
        return machine;
    }
    bool in_proportion =
        machine.remote_move != STACKDIST_INFINITE && machine.global_move != STACKDIST_INFINITE;
    if (in_proportion)
        machine.remote_move =
            (uint64_t)((__uint128_t)machine.remote_move * move_cost / machine.global_move);
    machine.global_move = move_cost;
    return machine;
}

static void choose_policies(const char *list, word_list *policies) {
    split_list("--policy", list, policies);
    if (policies->count == MAX_LIST_ITEMS)
        fail(EXIT_USAGE, "--policy names too many policies");
    if (strcasecmp(list, "all") == 0)
        for (policies->count = 0; stackdist_numa_policy_name(policies->count); policies->count++)
            policies->items[policies->count] = stackdist_numa_policy_name(policies->count);
    policies->items[policies->count] = NULL;
}

static void plan(const settings *given, study *all) {
    number_list page_sizes = split_numbers("--page-size", given->page_sizes, OPTION_BYTES);
    number_list move_costs = {{0}, 1};
    if (given->move_costs)
        move_costs = split_numbers("--move-cost", given->move_costs, OPTION_POSITIVE);
    if (given->perturbations)
        split_list("--perturb", given->perturbations, &all->perturbations);
    choose_policies(given->policies, &all->policies);
    all->page_size_count = page_sizes.count;
    all->move_cost_count = move_costs.count;
    size_t variants = all->perturbations.count + 1;
    size_t count = page_sizes.count * move_costs.count * variants;
    if (count > MAX_CASES || all->perturbations.count > MAX_PERTURBATIONS)
        fail(EXIT_USAGE, "a study has at most %d cases and %d perturbations", MAX_CASES,
             MAX_PERTURBATIONS);
    if (count > 1 && (given->top || given->placement))
        fail(EXIT_USAGE, "--top and --placement cannot be combined with a sweep or with --perturb");

    stackdist_numa_options options = given->numa;
    options.engine = &given->engine;
    options.policies = all->policies.items;
    options.track_pages = given->top > 0;
    options.keep_trace = given->placement != NULL;
    for (; all->case_count < count; all->case_count++) {
        numa_case *each = &all->cases[all->case_count];
        size_t point = all->case_count / variants;
        each->perturbation = all->case_count % variants;
        each->unperturbed = each - each->perturbation;
        each->page_size = options.page_size = page_sizes.items[point / move_costs.count];
        options.machine =
            machine_for(given, each->page_size, move_costs.items[point % move_costs.count]);
        check(stackdist_numa_create(&options, &each->model, &failure));
    }
}

static void feed(const settings *given, study *all) {
    stackdist_perturber *perturbers[MAX_PERTURBATIONS] = {NULL};
    for (size_t i = 0; i < all->perturbations.count; i++)
        check(stackdist_perturber_create(all->perturbations.items[i], given->seed, &perturbers[i],
                                         &failure));
    input in = open_input(all->trace, &given->reading);
    const stackdist_trace_facts *facts = in.facts;
    if (!facts->has_processors || !facts->has_operations || !facts->block_size)
        fail(EXIT_FAILED,
             "%s: read as %s, this trace has no %s. NUMA placement needs a processor, a read or "
             "write, and an address for each reference. To get those from a threaded program, "
             "compile "
             "it with -fsanitize=thread and link it with the recorder, -lstackdist_record "
             "(docs/numa.md)",
             facts->name, facts->format,
             !facts->has_processors  ? "processors"
             : facts->has_operations ? "addresses"
                                     : "operations");
    for (bool more = true; more;) {
        more = next_batch(&in);
        const stackdist_batch *batches[MAX_PERTURBATIONS + 1] = {in.batch};
        for (size_t i = 0; i < all->perturbations.count; i++)
            check(stackdist_perturber_push(perturbers[i], in.batch, &batches[i + 1], &failure));
        for (numa_case *each = all->cases; each < all->cases + all->case_count; each++)
            check(stackdist_numa_push(each->model, batches[each->perturbation], &failure));
    }
    if (stackdist_numa_describe(all->cases[0].model)->references == 0)
        fail(EXIT_FAILED, "%s: the trace has no references but instruction fetches", facts->name);
    close_input(&in);
    for (size_t i = 0; i < MAX_PERTURBATIONS; i++)
        stackdist_perturber_destroy(perturbers[i]);
}

static void run(arguments *line) {
    settings given = {.page_sizes = "4096",
                      .policies = "optimal",
                      .seed = 1,
                      .numa = STACKDIST_NUMA_OPTIONS_INIT,
                      .engine = STACKDIST_PROFILER_OPTIONS_INIT};
    declare_options(line, &given);
    parse_arguments(line);
    settle_engine_options(line, &given.engine, &given.reading);
    if (given.reading.block_size)
        fail(EXIT_USAGE, "numa takes --page-size, not --block-size");
    given.reading.by_address = true;
    given.reading.fields = STACKDIST_FIELD_OPERATIONS | STACKDIST_FIELD_PROCESSORS;
    open_output(line, &given.out);
    FILE *placement = given.placement ? create_file(given.placement) : NULL;
    if (placement == given.out.file)
        fail(EXIT_USAGE, "the placement and the table cannot both go to standard output");

    study *all = allocate(1, sizeof *all);
    all->trace = line->operands[0];
    plan(&given, all);
    feed(&given, all);
    stackdist_table *tables[2];
    size_t count = 0;
    if (!given.top || given.out.style == STACKDIST_STYLE_TEXT)
        tables[count++] = tabulate_study(all);
    if (given.top)
        tables[count++] = tabulate_top_pages(all, given.top);
    if (placement)
        write_placement(placement, all);
    draw_study(&given.out, all);
    write_tables(&given.out, tables, count);
    for (size_t i = 0; i < all->case_count; i++)
        stackdist_numa_destroy(all->cases[i].model);
    free(all);
}

const command numa_command = {
    .name = "numa",
    .operands = "TRACE",
    .summary = "optimal page placement, and real policies against it",
    .details =
        "Finds the least that any placement of pages could cost on a multiprocessor trace, and "
        "what on-line policies cost. mcpr is the mean cost per reference, where all-local is 1, "
        "and ratio is the cost over the optimum's.",
    .examples =
        "  stackdist numa run.trace --machine butterfly --policy all --top 5\n"
        "  stackdist numa run.trace --remote-ref 3 --move-cost 200,1000,5000 --plot sweep.svg\n",
    .run = run,
};

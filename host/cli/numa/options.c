#include "cli/numa/options.h"

#include <string.h>
#include <strings.h>

#include "cli/common/engine.h"

static const char *const cost_options[COST_COUNT] = {"--remote-ref", "--remote-move",
                                                     "--global-ref", "--global-move"};

static void declare_options(arguments *line, numa_settings *given) {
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
    option_text(line, "--policy LIST", &given->policy_list,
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

stackdist_machine machine_for(const numa_settings *given, uint64_t page_size, uint64_t move_cost) {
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
                            : parse_positive(cost_options[i], given->costs[i]);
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

static bool runs(const numa_settings *given, const char *policy) {
    for (size_t i = 0; i < given->policy_count; i++)
        if (strcmp(given->policies[i], policy) == 0)
            return true;
    return false;
}

void parse_numa_arguments(arguments *line, numa_settings *given) {
    static const char *const for_blocks[] = {"--block-size", "--repack", "--element-size"};
    *given = (numa_settings){.page_sizes = "4096",
                             .policy_list = "optimal",
                             .seed = 1,
                             .numa = STACKDIST_NUMA_OPTIONS_INIT,
                             .engine = STACKDIST_PROFILER_OPTIONS_INIT};
    declare_options(line, given);
    hide_option(line, "--no-split");
    for (size_t i = 0; i < COUNT_OF(for_blocks); i++)
        hide_option(line, for_blocks[i]);
    parse_arguments(line);
    settle_engine_options(line, &given->engine, &given->reading);
    for (size_t i = 0; i < COUNT_OF(for_blocks); i++)
        if (option_given(line, for_blocks[i]))
            fail(EXIT_USAGE, "numa has pages, not blocks: it takes --page-size, and not %s",
                 for_blocks[i]);
    given->reading.by_address = true;
    given->reading.fields = STACKDIST_FIELD_OPERATIONS | STACKDIST_FIELD_PROCESSORS;

    number_list policies =
        split_choices("--policy", given->policy_list, stackdist_numa_policy_name);
    for (; given->policy_count < policies.count; given->policy_count++)
        given->policies[given->policy_count] =
            stackdist_numa_policy_name(policies.items[given->policy_count]);
    note_if_idle(line, "--invalidations", runs(given, "ace") || runs(given, "delay"),
                 "--policy ace or delay");
    note_if_idle(line, "--delay", runs(given, "delay"), "--policy delay");
    note_if_idle(line, "--freeze-window", runs(given, "platinum"), "--policy platinum");
    note_if_idle(line, "--defrost-period", runs(given, "platinum"), "--policy platinum");
    note_if_idle(line, "--seed", given->perturbations, "--perturb");
}

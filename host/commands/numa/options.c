#include "commands/numa/options.h"

#include "base/ascii.h"
#include "base/util.h"
#include "run/engine.h"
#include "run/input_options.h"
#include "run/output.h"

enum { REMOTE_REF, REMOTE_MOVE, GLOBAL_REF, GLOBAL_MOVE };

static const char *const cost_options[SD_COST_COUNT] = {"--remote-ref", "--remote-move",
                                                        "--global-ref", "--global-move"};

void sd_declare_numa_options(sd_run *run, sd_numa_settings *given) {
    static const char *const for_blocks[] = {"--block-size", "--no-split", "--repack",
                                             "--element-size"};
    sd_options *all = &run->options;
    stackdist_numa_options *numa = &given->numa;
    *given = (sd_numa_settings){.seed = 1, .numa = STACKDIST_NUMA_OPTIONS_INIT};
    sd_option_heading(all, "Machine (costs are in local references, and may be inf)");
    sd_option_text(all, "--machine NAME", &given->machine,
                   sd_with_names(&run->arena, "", stackdist_machine_name));
    sd_option_text(all, "--remote-ref r", &given->costs[REMOTE_REF],
                   "a reference to another processor's memory");
    sd_option_text(all, "--remote-move R", &given->costs[REMOTE_MOVE], "copying a page from there");
    sd_option_text(all, "--global-ref g", &given->costs[GLOBAL_REF],
                   "a reference to global memory, if there is any");
    sd_option_text(all, "--global-move G", &given->costs[GLOBAL_MOVE],
                   "copying a page to or from there");
    sd_option_numbers(all, "--page-size LIST", &given->page_sizes, sd_parse_bytes, "4096",
                      "in bytes (default: 4096); several make a sweep");
    sd_option_flag(all, "--no-replication", &numa->no_replication, "a page has one copy at a time");
    sd_option_heading(all, "Policies");
    sd_option_choices(all, "--policy LIST", &given->policy_choices, stackdist_numa_policy_name,
                      "optimal",
                      sd_with_names(&run->arena, "(default: optimal) all, or some of ",
                                    stackdist_numa_policy_name));
    sd_option_positive(all, "--invalidations N", &numa->invalidations,
                       "before ace and delay freeze a page (default: 4)");
    sd_option_positive(all, "--delay N", &numa->delay,
                       "references before delay decides (default: 100)");
    sd_option_positive(all, "--freeze-window N", &numa->freeze_window,
                       "platinum's t1, in references (default: 10000)");
    sd_option_positive(all, "--defrost-period N", &numa->defrost_period,
                       "platinum's t2, in references (default: 1000000)");
    sd_option_heading(all, "Studies");
    sd_option_numbers(all, "--move-cost LIST", &given->move_costs, sd_parse_positive, NULL,
                      "sweep G, with R in proportion; or R, without global memory");
    sd_option_words(all, "--perturb LIST", &given->perturbations,
                    "also run the trace disturbed by reorder or gaps");
    sd_option_number(all, "--seed N", &given->seed, "for --perturb (default: 1)");
    sd_option_positive(all, "--top N", &given->top,
                       "list the N pages that cost most; in CSV and JSON, in place of the totals");
    sd_option_text(all, "--placement FILE", &given->placement,
                   "write an optimal schedule there, as CSV");
    sd_declare_engine_option(run, "reference, cpu (default) or opencl");
    sd_declare_hardware_options(run);
    sd_declare_plot_options(run);
    sd_declare_input_options(run);
    for (size_t i = 0; i < SD_COUNT_OF(for_blocks); i++)
        sd_hide_option(all, for_blocks[i]);
}

stackdist_status sd_machine_for(const sd_numa_settings *given, uint64_t page_size,
                                uint64_t move_cost, stackdist_machine *machine,
                                stackdist_error *error) {
    *machine = (stackdist_machine){STACKDIST_INFINITE, STACKDIST_INFINITE, STACKDIST_INFINITE,
                                   STACKDIST_INFINITE};
    if (given->machine)
        SD_TRY(stackdist_machine_preset(given->machine, page_size, machine, error));
    else if (!given->costs[REMOTE_REF] || (!given->costs[REMOTE_MOVE] && !move_cost))
        return SD_REFUSE(
            error,
            "give a --machine (ace, butterfly or high-latency), or --remote-ref and --remote-move");
    else if (!given->costs[GLOBAL_REF] != !given->costs[GLOBAL_MOVE] &&
             !(move_cost && given->costs[GLOBAL_REF]))
        return SD_REFUSE(error, "global memory needs both --global-ref and --global-move");
    uint64_t *costs[SD_COST_COUNT] = {&machine->remote_ref, &machine->remote_move,
                                      &machine->global_ref, &machine->global_move};
    for (size_t i = 0; i < SD_COST_COUNT; i++) {
        /* A move may be free, unless a sweep scales it. */
        bool may_be_free = (i == REMOTE_MOVE || i == GLOBAL_MOVE) && !move_cost;
        sd_number_parser *parse = may_be_free ? sd_parse_count : sd_parse_positive;
        if (given->costs[i] && sd_same_word(given->costs[i], "inf"))
            *costs[i] = STACKDIST_INFINITE;
        else if (given->costs[i])
            SD_TRY(parse(cost_options[i], given->costs[i], costs[i], error));
    }
    if (move_cost == 0)
        return STACKDIST_OK;
    if (machine->global_ref == STACKDIST_INFINITE && machine->global_move == STACKDIST_INFINITE) {
        machine->remote_move = move_cost;
        return STACKDIST_OK;
    }
    bool in_proportion =
        machine->remote_move != STACKDIST_INFINITE && machine->global_move != STACKDIST_INFINITE;
    if (in_proportion)
        machine->remote_move =
            (uint64_t)((__uint128_t)machine->remote_move * move_cost / machine->global_move);
    machine->global_move = move_cost;
    return STACKDIST_OK;
}

static bool runs(const sd_numa_settings *given, const char *policy) {
    for (const char **each = given->policies; *each; each++)
        if (strcmp(*each, policy) == 0)
            return true;
    return false;
}

stackdist_status sd_settle_numa_options(sd_run *run, sd_numa_settings *given,
                                        stackdist_error *error) {
    SD_TRY(SD_KEEP(&run->arena, given->policies, given->policy_choices.count + 1, error));
    for (size_t i = 0; i < given->policy_choices.count; i++)
        given->policies[i] = stackdist_numa_policy_name(given->policy_choices.items[i]);
    sd_tell_if_idle(run, "--invalidations", runs(given, "ace") || runs(given, "delay"),
                    "--policy ace or delay");
    sd_tell_if_idle(run, "--delay", runs(given, "delay"), "--policy delay");
    sd_tell_if_idle(run, "--freeze-window", runs(given, "platinum"), "--policy platinum");
    sd_tell_if_idle(run, "--defrost-period", runs(given, "platinum"), "--policy platinum");
    sd_tell_if_idle(run, "--seed", given->perturbations.count > 0, "--perturb");
    return STACKDIST_OK;
}

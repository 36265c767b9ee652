#include "cli/numa/study.h"

#include "cli/common/input.h"

void plan_study(const numa_settings *given, study *all) {
    number_list page_sizes = split_numbers("--page-size", given->page_sizes, parse_bytes);
    number_list move_costs = {{0}, 1};
    if (given->move_costs)
        move_costs = split_numbers("--move-cost", given->move_costs, parse_positive);
    if (given->perturbations)
        split_list("--perturb", given->perturbations, &all->perturbations);
    all->policies = given->policies;
    all->policy_count = given->policy_count;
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
    options.policies = all->policies;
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

void feed_study(const numa_settings *given, study *all) {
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
             "compile it with -fsanitize=thread and link it with the recorder, -lstackdist_record "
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

stackdist_numa_cost cost_of(const numa_case *each, const char *policy) {
    stackdist_numa_cost cost;
    check(stackdist_numa_result(each->model, policy, &cost, &failure));
    return cost;
}

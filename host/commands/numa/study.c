#include "commands/numa/study.h"

#include "base/util.h"
#include "run/input.h"
#include "trace/trace.h"

static stackdist_status plan(sd_run *run, sd_numa_study *all, stackdist_error *error) {
    const sd_numa_settings *given = &all->given;
    size_t moves = SD_MAX(given->move_costs.count, 1);
    size_t variants = given->perturbations.count + 1;
    size_t count = given->page_sizes.count * moves * variants;
    all->policy_count = given->policy_choices.count;
    if (count > SD_MAX_CASES || given->perturbations.count > SD_MAX_PERTURBATIONS)
        return SD_REFUSE(error, "a study has at most %d cases and %d perturbations", SD_MAX_CASES,
                         SD_MAX_PERTURBATIONS);
    if (count > 1 && (given->top || given->placement))
        return SD_REFUSE(error,
                         "--top and --placement cannot be combined with a sweep or with --perturb");

    stackdist_numa_options options = given->numa;
    options.engine = &run->engine;
    options.policies = given->policies;
    options.track_pages = given->top > 0;
    options.keep_trace = given->placement != NULL;
    for (; all->case_count < count; all->case_count++) {
        sd_numa_case *each = &all->cases[all->case_count];
        size_t point = all->case_count / variants;
        each->perturbation = all->case_count % variants;
        each->unperturbed = each - each->perturbation;
        each->page_size = options.page_size = given->page_sizes.items[point / moves];
        uint64_t move_cost = given->move_costs.count ? given->move_costs.items[point % moves] : 0;
        SD_TRY(sd_machine_for(given, each->page_size, move_cost, &options.machine, error));
        SD_TRY(stackdist_numa_create(&options, &each->model, error));
    }
    for (size_t i = 0; i < given->perturbations.count; i++)
        SD_TRY(stackdist_perturber_create(given->perturbations.items[i], given->seed,
                                          &all->perturbers[i], error));
    return STACKDIST_OK;
}

static stackdist_status check_columns(const sd_input *in, stackdist_error *error) {
    const stackdist_trace_facts *facts = &in->facts;
    if (facts->has_processors && facts->has_operations && facts->block_size)
        return STACKDIST_OK;
    if (!in->paths)
        return SD_REFUSE(error, "numa needs each reference's address, processor and operation");
    return SD_FAIL(
        error, STACKDIST_ERROR_INPUT,
        "%s: read as %s, this trace has no %s. NUMA placement needs a processor, a read or "
        "write, and an address for each reference. To get those from a threaded program, "
        "compile it with -fsanitize=thread and link it with the recorder, -lstackdist_record "
        "(docs/numa.md)",
        facts->name, facts->format,
        !facts->has_processors  ? "processors"
        : facts->has_operations ? "addresses"
                                : "operations");
}

/* An address that is too wide to share a key with its volume becomes a name, which is on no page.
 */
static stackdist_status check_addresses(const sd_input *in, stackdist_error *error) {
    for (size_t i = 0; sd_trace_dialect(in->trace)->columns.volumes && i < in->batch->count; i++)
        if (sd_is_name_key(in->batch->keys[i]))
            return SD_FAIL(error, STACKDIST_ERROR_LIMIT,
                           "%s: in a trace with volumes or process ids, numa takes only addresses "
                           "below 2^%d; give it one address space, without them",
                           in->facts.name, SD_BLOCK_BITS);
    return STACKDIST_OK;
}

static stackdist_status feed(sd_run *run, sd_numa_study *all, stackdist_error *error) {
    sd_input *in = run->inputs;
    run->reading.by_address = true;
    run->reading.fields = STACKDIST_FIELD_OPERATIONS | STACKDIST_FIELD_PROCESSORS;
    SD_TRY(sd_open_input(run, in, &run->reading, error));
    SD_TRY(check_columns(in, error));
    /* The empty batch at the end makes a perturber give what it has held back. */
    for (bool more = true; more;) {
        more = sd_next_batch(run, in);
        SD_TRY(sd_pass_error(&run->failure, error));
        SD_TRY(check_addresses(in, error));
        const stackdist_batch *batches[SD_MAX_PERTURBATIONS + 1] = {in->batch};
        for (size_t i = 0; i < all->given.perturbations.count; i++)
            SD_TRY(stackdist_perturber_push(all->perturbers[i], in->batch, &batches[i + 1], error));
        for (sd_numa_case *each = all->cases; each < all->cases + all->case_count; each++)
            SD_TRY(stackdist_numa_push(each->model, batches[each->perturbation], error));
    }
    if (stackdist_numa_describe(all->cases[0].model)->references == 0 && !run->reading.may_be_empty)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "%s: the trace has no references but instruction fetches", in->facts.name);
    return sd_finish_input(run, in, error);
}

stackdist_status sd_run_numa_study(sd_run *run, sd_numa_study *all, stackdist_error *error) {
    SD_TRY(plan(run, all, error));
    SD_TRY(feed(run, all, error));
    for (sd_numa_case *each = all->cases; each < all->cases + all->case_count; each++) {
        SD_TRY(SD_KEEP(&run->arena, each->costs, all->policy_count, error));
        SD_TRY(stackdist_numa_result(each->model, "optimal", &each->optimum, error));
        for (size_t i = 0; i < all->policy_count; i++)
            SD_TRY(
                stackdist_numa_result(each->model, all->given.policies[i], &each->costs[i], error));
    }
    return STACKDIST_OK;
}

void sd_release_numa_study(sd_numa_study *all) {
    for (size_t i = 0; i < all->case_count; i++)
        stackdist_numa_destroy(all->cases[i].model);
    for (size_t i = 0; i < SD_MAX_PERTURBATIONS; i++)
        stackdist_perturber_destroy(all->perturbers[i]);
}

#include "cli/numa/tables.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "cli/common/files.h"

static stackdist_table *table_with_facts(const study *all) {
    const stackdist_numa_facts *facts = stackdist_numa_describe(all->cases[0].model);
    stackdist_table *table = new_table();
    stackdist_table_fact(table, "trace", stackdist_text(all->trace));
    stackdist_table_fact(table, "engine", stackdist_text(facts->engine));
    stackdist_table_fact(table, "hardware", stackdist_text(facts->hardware));
    stackdist_table_fact(table, "references", stackdist_count(facts->references));
    stackdist_table_fact(table, "processors", stackdist_count(facts->processors));
    stackdist_table_fact(table, "remote_ref", stackdist_count(facts->machine.remote_ref));
    stackdist_table_fact(table, "global_ref", stackdist_count(facts->machine.global_ref));
    return table;
}

static void put_breakdown(stackdist_table *table, const stackdist_numa_cost *cost) {
    uint64_t references = cost->local_refs + cost->global_refs + cost->remote_refs;
    bool finite = cost->cost != STACKDIST_INFINITE;
    stackdist_table_put(table, "cost", stackdist_count(cost->cost));
    stackdist_table_put(table, "mcpr",
                        stackdist_real(finite ? (double)cost->cost / (double)references : NAN, 4));
    stackdist_table_put(table, "local_refs", stackdist_count(cost->local_refs));
    stackdist_table_put(table, "global_refs", stackdist_count(cost->global_refs));
    stackdist_table_put(table, "remote_refs", stackdist_count(cost->remote_refs));
    stackdist_table_put(table, "global_moves", stackdist_count(cost->global_moves));
    stackdist_table_put(table, "remote_moves", stackdist_count(cost->remote_moves));
}

static double ratio_of(uint64_t cost, uint64_t base) {
    return cost == STACKDIST_INFINITE || base == STACKDIST_INFINITE ? NAN
                                                                    : (double)cost / (double)base;
}

static void put_row(stackdist_table *table, const study *all, const numa_case *each,
                    const char *policy) {
    const stackdist_numa_facts *facts = stackdist_numa_describe(each->model);
    stackdist_numa_cost cost = cost_of(each, policy);
    if (cost.cost == STACKDIST_INFINITE && each == all->cases)
        note("%s has no finite cost: it makes references or moves that this machine cannot",
             policy);
    stackdist_table_put(table, "policy", stackdist_text(policy));
    put_breakdown(table, &cost);
    stackdist_table_put(table, "ratio",
                        stackdist_real(ratio_of(cost.cost, cost_of(each, "optimal").cost), 4));
    stackdist_table_put(table, "page_size", stackdist_count(each->page_size));
    stackdist_table_put(table, "pages", stackdist_count(facts->pages));
    stackdist_table_put(table, "global_move", stackdist_count(facts->machine.global_move));
    stackdist_table_put(table, "remote_move", stackdist_count(facts->machine.remote_move));
    if (all->perturbations.count > 0) {
        double change = ratio_of(cost.cost, cost_of(each->unperturbed, policy).cost) - 1;
        stackdist_table_put(table, "perturbation",
                            stackdist_text(each->perturbation
                                               ? all->perturbations.items[each->perturbation - 1]
                                               : "none"));
        stackdist_table_put(table, "change_percent", stackdist_real(100 * change, 4));
    }
    stackdist_table_end_row(table);
}

stackdist_table *tabulate_study(const study *all) {
    stackdist_table *table = table_with_facts(all);
    for (const numa_case *each = all->cases; each < all->cases + all->case_count; each++)
        for (size_t i = 0; i < all->policy_count; i++)
            put_row(table, all, each, all->policies[i]);
    return table;
}

/* "PROCESSOR:COUNT" for each that has any. */
static void put_users(stackdist_table *table, const char *column, const stackdist_page_report *page,
                      bool writes) {
    enum { LONGEST_USER = 33 };
    char *text = allocate(page->user_count + 1, LONGEST_USER);
    char *end = text;
    for (const stackdist_page_user *user = page->users; user < page->users + page->user_count;
         user++) {
        uint64_t count = writes ? user->writes : user->reads;
        if (count > 0)
            end += snprintf(end, LONGEST_USER, "%s%" PRIu32 ":%" PRIu64, end > text ? " " : "",
                            user->processor, count);
    }
    stackdist_table_put(table, column, stackdist_text(text));
    free(text);
}

static void put_page(void *table, const stackdist_page_report *page) {
    char address[24];
    snprintf(address, sizeof address, "0x%" PRIx64, page->address);
    stackdist_table_put(table, "page", stackdist_text(address));
    put_breakdown(table, &page->optimum);
    put_users(table, "readers", page, false);
    put_users(table, "writers", page, true);
    stackdist_table_end_row(table);
}

stackdist_table *tabulate_top_pages(const study *all, size_t count) {
    stackdist_table *table = table_with_facts(all);
    check(stackdist_numa_top_pages(all->cases[0].model, count, put_page, table, &failure));
    return table;
}

static void write_step(void *file, const stackdist_placement_step *step) {
    fprintf(file, "0x%" PRIx64 ",%" PRIu64 ",%s", step->address, step->reference,
            step->in_global ? "global" : "");
    for (size_t i = 0; i < step->processor_count; i++)
        fprintf(file, "%s%" PRIu32, i > 0 || step->in_global ? " " : "", step->processors[i]);
    putc('\n', file);
}

void write_placement(FILE *file, const study *all) {
    fputs("page,reference,memories\n", file);
    check(stackdist_numa_placement(all->cases[0].model, write_step, file, &failure));
    fflush(file);
    check_written(file);
    note("priced by the cost function, the placement gives the optimum, %s",
         grouped(cost_of(all->cases, "optimal").cost).text);
}

#include "cli/numa/plots.h"

#include <inttypes.h>
#include <math.h>

enum { PARTS = 5 };

static const char *const part_names[PARTS] = {"local references", "global references",
                                              "remote references", "global moves", "remote moves"};

static double mean_cost(const numa_case *each, const char *policy) {
    uint64_t cost = cost_of(each, policy).cost;
    return cost == STACKDIST_INFINITE
               ? NAN
               : (double)cost / (double)stackdist_numa_describe(each->model)->references;
}

/* Not a number for a part that the machine lacks. */
static double part_of(const numa_case *each, const char *policy, size_t part) {
    const stackdist_numa_facts *facts = stackdist_numa_describe(each->model);
    stackdist_numa_cost cost = cost_of(each, policy);
    const uint64_t terms[PARTS][2] = {{cost.local_refs, 1},
                                      {cost.global_refs, facts->machine.global_ref},
                                      {cost.remote_refs, facts->machine.remote_ref},
                                      {cost.global_moves, facts->machine.global_move},
                                      {cost.remote_moves, facts->machine.remote_move}};
    if (terms[part][1] == STACKDIST_INFINITE)
        return NAN;
    return (double)terms[part][0] * (double)terms[part][1] / (double)facts->references;
}

static size_t draw_bars(const study *all, stackdist_plot **plots) {
    plots[0] = new_plot((stackdist_plot_options){.title = all->trace,
                                                 .x_label = "policy",
                                                 .y_label = "mean cost per reference",
                                                 .stacked = true});
    for (size_t part = 0; part < PARTS; part++) {
        for (size_t i = 0; i < all->policy_count; i++) {
            const char *policy = all->policies[i];
            double height = part_of(all->cases, policy, part);
            if (!isnan(height) && !isnan(mean_cost(all->cases, policy)))
                stackdist_plot_bar(plots[0], part_names[part], policy, height);
        }
    }
    return 1;
}

/* With both sweeps, the move cost is the axis and each page size has its own lines. */
static void add_case(const study *all, const numa_case *each, stackdist_plot **plots) {
    const stackdist_numa_facts *facts = stackdist_numa_describe(each->model);
    const stackdist_machine *machine = &facts->machine;
    bool by_move = all->move_cost_count > 1;
    uint64_t move =
        machine->global_move != STACKDIST_INFINITE ? machine->global_move : machine->remote_move;
    double x = (double)(by_move ? move : each->page_size);
    char suffix[48] = "";
    char name[96];
    if (by_move && all->page_size_count > 1)
        snprintf(suffix, sizeof suffix, ", %" PRIu64 " B", each->page_size);
    for (size_t i = 0; i < all->policy_count; i++) {
        const char *policy = all->policies[i];
        stackdist_numa_cost cost = cost_of(each, policy);
        snprintf(name, sizeof name, "%s%s", policy, suffix);
        stackdist_plot_point(plots[0], name, x, mean_cost(each, policy));
        if (cost.global_moves + cost.remote_moves > 0)
            stackdist_plot_point(plots[1], name, x,
                                 (double)(cost.global_moves + cost.remote_moves) /
                                     (double)facts->pages);
    }
    for (size_t part = 1; part < PARTS; part++) {
        snprintf(name, sizeof name, "%s%s", part_names[part], suffix);
        if (!isnan(part_of(each, "optimal", part)))
            stackdist_plot_point(plots[2], name, x, part_of(each, "optimal", part));
    }
}

static size_t draw_sweep(const study *all, stackdist_plot **plots) {
    static const char *const titles[] = {NULL, "Page moves",
                                         "What the optimum pays for, beside local references"};
    static const char *const labels[] = {"mean cost per reference", "moves per page",
                                         "cost per reference"};
    bool by_move = all->move_cost_count > 1;
    for (size_t p = 0; p < COUNT_OF(titles); p++)
        plots[p] = new_plot(
            (stackdist_plot_options){.title = titles[p] ? titles[p] : all->trace,
                                     .x_label = by_move ? "cost of a page move" : "page size",
                                     .y_label = labels[p],
                                     .log_x = !by_move,
                                     .log_y = p < 2,
                                     .x_in_bytes = !by_move,
                                     .always_legend = true});
    for (const numa_case *each = all->cases; each < all->cases + all->case_count; each++)
        if (!each->perturbation)
            add_case(all, each, plots);
    return COUNT_OF(titles);
}

void draw_study(const output *out, const study *all) {
    stackdist_plot *plots[3];
    if (out->plot_file)
        write_plots(out, plots,
                    all->move_cost_count * all->page_size_count > 1 ? draw_sweep(all, plots)
                                                                    : draw_bars(all, plots));
}

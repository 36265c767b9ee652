#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/paging/cluster_options.h"

enum { SPEEDUP, TRAFFIC, OTHERS, PLOT_COUNT };

typedef struct study {
    cluster_settings given;
    stackdist_page_trace *trace;
    size_t programs;
    number_list listed_sizes;
    number_list idle_sizes;
    size_t listed_nodes; /* before those of --idle-memory */
    uint64_t memories[STACKDIST_MAX_NODES];
    stackdist_node_result alone[STACKDIST_MAX_NODES];
    stackdist_node_result results[STACKDIST_MAX_NODES];
    stackdist_table *table;
    stackdist_plot *plots[PLOT_COUNT];
} study;

typedef struct point {
    uint64_t idle_pages;
    double skew;
} point;

static void size_listed_nodes(study *at) {
    const number_list *sizes = &at->listed_sizes;
    at->listed_nodes = sizes->count == 1 ? at->programs : sizes->count;
    if (at->listed_nodes < at->programs)
        fail(EXIT_USAGE, "--memory has %zu sizes, and there are %zu programs", sizes->count,
             at->programs);
    if (at->given.idle_nodes > STACKDIST_MAX_NODES - at->listed_nodes)
        fail(EXIT_USAGE, "a cluster has at most %d nodes", STACKDIST_MAX_NODES);
    for (size_t i = 0; i < at->listed_nodes; i++)
        at->memories[i] = sizes->items[sizes->count == 1 ? 0 : i];
    at->given.model.memories = at->memories;
    at->given.model.node_count = at->listed_nodes + at->given.idle_nodes;
    if (at->given.model.node_count == 1)
        note("this cluster has one node; --idle-memory adds more");
}

static void deal(uint64_t *memories, size_t count, uint64_t pages) {
    for (size_t i = 0; i < count; i++)
        memories[i] = pages / count + (i < pages % count);
}

static void size_idle_nodes(study *at, point where) {
    size_t count = at->given.idle_nodes;
    size_t rich = where.skew == 0.5
                      ? count
                      : (size_t)fmin(fmax(round(where.skew * (double)count), 1), (double)count);
    if (where.skew != 0.5 && fabs((double)rich - where.skew * (double)count) > 0.05 * (double)rich)
        fail(EXIT_USAGE,
             "--skew %g is not a whole number of the %zu idle nodes; change it, or --idle-nodes",
             where.skew, count);
    uint64_t of_poor = rich == count ? 0 : (uint64_t)(where.skew * (double)where.idle_pages);
    deal(at->memories + at->listed_nodes, rich, where.idle_pages - of_poor);
    deal(at->memories + at->listed_nodes + rich, count - rich, of_poor);
}

static void put_node(const study *at, point where, stackdist_value node, uint64_t memory,
                     const stackdist_node_result *own, double seconds_alone) {
    stackdist_table *table = at->table;
    stackdist_table_put(table, "policy", stackdist_text(at->given.model.policy));
    stackdist_table_put(table, "node", node);
    const struct {
        const char *name;
        uint64_t value;
    } counts[] = {
        {"memory", memory},
        {"references", own->references},
        {"local", own->local_hits},
        {"global", own->global_hits},
        {"disk_reads", own->disk_reads},
        {"disk_writes", own->disk_writes},
        {"pages_sent", own->pages_sent},
        {"messages", own->messages},
        {"network_bytes", own->network_bytes},
        {"epochs", own->epochs},
    };
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        stackdist_table_put(table, counts[i].name, stackdist_count(counts[i].value));
    stackdist_table_put(table, "seconds", stackdist_real(own->seconds, 3));
    stackdist_table_put(table, "speedup", stackdist_real(seconds_alone / own->seconds, 3));
    stackdist_table_put(table, "service_seconds", stackdist_real(own->service_seconds, 3));
    if (at->given.idle_memory) {
        stackdist_table_put(table, "idle_memory", stackdist_count(where.idle_pages));
        stackdist_table_put(table, "skew", stackdist_real(where.skew, 3));
    }
    stackdist_table_end_row(table);
}

static void plot_run(const study *at, point where, const double *values) {
    char skew[32];
    char series[64];
    snprintf(skew, sizeof skew, "%g", where.skew);
    snprintf(series, sizeof series, at->given.skews.count > 1 ? "%s, skew %s" : "%s",
             at->given.model.policy, skew);
    for (size_t i = 0; i < PLOT_COUNT; i++) {
        if (at->idle_sizes.count > 1)
            stackdist_plot_point(at->plots[i], series, (double)where.idle_pages, values[i]);
        else
            stackdist_plot_bar(at->plots[i], at->given.model.policy,
                               at->given.idle_memory ? skew : "", values[i]);
    }
}

static void report_run(const study *at, point where) {
    stackdist_node_result all = {0};
    uint64_t memory = 0;
    double seconds_alone = 0;
    double values[PLOT_COUNT] = {[SPEEDUP] = at->alone[0].seconds / at->results[0].seconds};
    for (size_t i = 0; i < at->given.model.node_count; i++) {
        const stackdist_node_result *own = &at->results[i];
        put_node(at, where, stackdist_count(i), at->memories[i], own, at->alone[i].seconds);
        all = (stackdist_node_result){all.references + own->references,
                                      all.local_hits + own->local_hits,
                                      all.global_hits + own->global_hits,
                                      all.disk_reads + own->disk_reads,
                                      all.disk_writes + own->disk_writes,
                                      all.pages_sent + own->pages_sent,
                                      all.messages + own->messages,
                                      all.network_bytes + own->network_bytes,
                                      all.epochs + own->epochs,
                                      fmax(all.seconds, own->seconds),
                                      all.service_seconds + own->service_seconds};
        memory += at->memories[i];
        seconds_alone = fmax(seconds_alone, at->alone[i].seconds);
        if (i > 0 && i < at->programs)
            values[OTHERS] += own->seconds / at->alone[i].seconds / (double)(at->programs - 1);
    }
    put_node(at, where, stackdist_text("all"), memory, &all, seconds_alone);
    const stackdist_cluster_options *model = &at->given.model;
    if (model->event_count > 0 && model->events[model->event_count - 1].seconds > all.seconds)
        note("%s: the run ends at %g s, before the last event", model->policy, all.seconds);
    values[TRAFFIC] = (double)all.network_bytes / 1e6;
    plot_run(at, where, values);
}

static void run_policies(study *at, point where, bool first) {
    stackdist_cluster_options *model = &at->given.model;
    size_idle_nodes(at, where);
    model->policy = "none";
    if (first)
        check(stackdist_cluster_run(at->trace, model, at->alone, &failure));
    for (size_t i = 0; i < at->given.policies.count; i++) {
        model->policy = stackdist_cluster_policy_name(at->given.policies.items[i]);
        show_activity(model->policy);
        if (first && strcmp(model->policy, "none") == 0)
            memcpy(at->results, at->alone, sizeof at->results);
        else
            check(stackdist_cluster_run(at->trace, model, at->results, &failure));
        report_run(at, where);
    }
    clear_progress();
}

/* All but the events, whose nodes depend on the trace. */
static void try_settings(study *at) {
    stackdist_cluster_options model = at->given.model;
    model.memories = at->listed_sizes.items;
    model.node_count = at->listed_sizes.count;
    model.event_count = 0;
    stackdist_page_trace *trial = trial_page_trace();
    check(stackdist_cluster_run(trial, &model, at->results, &failure));
    stackdist_page_trace_destroy(trial);
}

static void run(arguments *line) {
    static const char *const labels[] = {[SPEEDUP] = "speed-up of node 0",
                                         [TRAFFIC] = "network traffic (MB)",
                                         [OTHERS] = "mean slow-down of the other programs"};
    study *at = allocate(1, sizeof *at);
    cluster_settings *given = &at->given;
    parse_cluster_arguments(line, given);
    open_output(line, &given->out);
    settle_page_size(line, &given->reading, &given->model.page_size);
    at->listed_sizes = split_pages("--memory", given->memory, given->model.page_size);
    at->idle_sizes = split_pages("--idle-memory", given->idle_memory ? given->idle_memory : "0",
                                 given->model.page_size);
    try_settings(at);

    at->trace = read_page_trace(line, &given->reading, given->shared_pages);
    at->programs = stackdist_page_trace_programs(at->trace);
    size_listed_nodes(at);
    at->table = new_table();
    stackdist_table_fact(at->table, "page_size", stackdist_count(given->model.page_size));
    stackdist_table_fact(at->table, "pages",
                         stackdist_count(stackdist_page_trace_pages(at->trace)));
    const char *across = at->idle_sizes.count > 1 ? "idle memory (pages)"
                         : given->idle_memory     ? "skew"
                                                  : "";
    for (size_t i = 0; i < PLOT_COUNT; i++)
        at->plots[i] = new_plot((stackdist_plot_options){.title = line->operands[0],
                                                         .x_label = across,
                                                         .y_label = labels[i],
                                                         .always_legend = true});
    for (size_t size = 0; size < at->idle_sizes.count; size++)
        for (size_t skew = 0; skew < given->skews.count; skew++)
            run_policies(at, (point){at->idle_sizes.items[size], given->skews.items[skew]},
                         size + skew == 0);
    if (at->programs == 1)
        stackdist_plot_destroy(at->plots[OTHERS]);
    write_plots(&given->out, at->plots, at->programs == 1 ? OTHERS : PLOT_COUNT);
    write_tables(&given->out, &at->table, 1);
    stackdist_page_trace_destroy(at->trace);
    free(at);
}

const command cluster_command = {
    .name = "paging cluster",
    .operands = "TRACE...",
    .summary = "paging to other nodes' memory (GMS)",
    .details = "Runs a program on each of some nodes: one for each trace, or for each processor of "
               "a single trace. Evicted pages go to other nodes by the policy. The speed-up is "
               "over none, in which every fault goes to disk.",
    .examples =
        "  stackdist paging cluster trace.txt --memory 1000 --idle-memory 4000 --policy all\n"
        "  stackdist paging cluster a.lackey b.lackey --memory 1M,2M,8M --events 3:crash:2\n"
        "  stackdist paging cluster trace.txt --idle-memory 0,64M,128M --skew .25,.5 --plot "
        "p.svg\n",
    .run = run,
};

#include "cli/paging/cluster_options.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void set_pair(void *target, const char *list) {
    double *pair = target;
    real_list costs = split_reals("a cost", list);
    if (costs.count > 2)
        fail(EXIT_USAGE, "'%s' is not one cost or a pair of them", list);
    pair[0] = costs.items[0];
    pair[1] = costs.items[costs.count - 1];
}

static void set_events(void *target, const char *list) {
    cluster_settings *given = target;
    split_list("--events", list, &given->event_words);
    for (size_t i = 0; i < given->event_words.count; i++) {
        char *word =
            given->event_words.text + (given->event_words.items[i] - given->event_words.text);
        char *kind = NULL;
        char *node = strrchr(word, ':');
        stackdist_cluster_event event = {.seconds = strtod(word, &kind)};
        if (kind == word || *kind != ':' || node == kind)
            fail(EXIT_USAGE, "--events: '%s' is not SECONDS:KIND:NODE, such as 2.5:crash:3", word);
        *node++ = '\0';
        event.kind = kind + 1;
        event.node = parse_count("--events", node);
        size_t at = i;
        for (; at > 0 && given->events[at - 1].seconds > event.seconds; at--)
            given->events[at] = given->events[at - 1];
        given->events[at] = event;
    }
    given->model.events = given->events;
    given->model.event_count = given->event_words.count;
}

static void set_shared_pages(void *target, const char *text) {
    *(uint64_t *)target =
        strcasecmp(text, "all") == 0 ? UINT64_MAX : parse_count("--shared-pages", text);
}

static void declare_costs(arguments *line, stackdist_cluster_options *model) {
    stackdist_cluster_costs *costs = &model->costs;
    option_heading(
        line, "Costs in microseconds (a PAIR is for private and shared pages, or one for both)");
    option_real(line, "--reference-time T", &costs->reference, "(default: 1)");
    option_custom(line, "--getpage PAIR", set_pair, costs->getpage, "(default: 1440,1558)");
    option_custom(line, "--lookup-miss PAIR", set_pair, costs->lookup_miss, "(default: 15,340)");
    option_custom(line, "--putpage PAIR", set_pair, costs->putpage,
                  "until the frame is free (default: 365,402)");
    option_custom(line, "--random-read PAIR", set_pair, costs->random_read,
                  "(default: 14300,16700)");
    option_custom(line, "--sequential-read PAIR", set_pair, costs->sequential_read,
                  "(default: 3600,4800)");
    option_real(line, "--serve-getpage T", &costs->serve_getpage,
                "on the page's holder (default: 80)");
    option_real(line, "--serve-putpage T", &costs->serve_putpage, "on its receiver (default: 178)");
    option_real(line, "--serve-lookup T", &costs->serve_lookup,
                "on a directory's keeper (default: 60)");
    option_real(line, "--serve-update T", &costs->serve_update, "there too (default: 12)");
    option_real(line, "--initiate T", &costs->initiate, "an epoch, for each node (default: 123)");
    option_custom(line, "--scan PAIR", set_pair, costs->scan,
                  "a local and a global page in an epoch (default: 0.29,0.54)");
    option_number(line, "--header-bytes N", &model->header_bytes, "of a message (default: 64)");
}

void parse_cluster_arguments(arguments *line, cluster_settings *given) {
    stackdist_cluster_options *model = &given->model;
    const char *policies = "gms";
    const char *skews = "0.5";
    stackdist_cluster_defaults(model, sizeof *model);
    given->memory = "64MiB";
    option_heading(line, "Cluster (a size is pages, or bytes with a unit; nodes count from 0)");
    option_text(line, "--memory LIST", &given->memory,
                "one size for every program's node (default: 64MiB); or a size for each, and then "
                "for any idle nodes");
    option_text(line, "--idle-memory LIST", &given->idle_memory,
                "more idle nodes, with this much in all; several make a sweep");
    option_positive(line, "--idle-nodes N", &given->idle_nodes, "how many of those (default: 8)");
    option_text(line, "--skew LIST", &skews,
                "this share of them has all but that share of it (default: 0.5, which is even)");
    option_bytes(line, "--page-size BYTES", &model->page_size, "(default: 8192)");
    option_custom(line, "--shared-pages N|all", set_shared_pages, &given->shared_pages,
                  "several traces have the pages below N in common (default: 0)");
    option_custom(line, "--events LIST", set_events, given,
                  "each SECONDS:KIND:NODE, where KIND is join, leave, crash, busy or idle");
    declare_barrier_option(line, &model->barrier_period);
    option_heading(line, "Policies");
    option_text(line, "--policy LIST", &policies,
                "(default: gms) all, or some of none, gms, n-chance, ideal");
    option_real(line, "--age-boost FACTOR", &model->age_boost,
                "of global pages; 1 for none (default: 1.5)");
    option_real(line, "--epoch SECONDS", &model->epoch_seconds, "the longest (default: 5)");
    option_positive(line, "--chances N", &model->chances, "(default: 2)");
    option_real(line, "--very-old SECONDS", &model->very_old_seconds,
                "from this age n-chance displaces a singlet (default: 60)");
    option_number(line, "--seed N", &model->seed, "(default: 1)");
    declare_costs(line, model);
    declare_plot_options(line, &given->out);
    declare_input_options(line, &given->reading);
    parse_arguments(line);

    given->policies = split_choices("--policy", policies, stackdist_cluster_policy_name);
    given->skews = split_reals("--skew", skews);
    if (!given->idle_memory && (given->idle_nodes || option_given(line, "--skew")))
        fail(EXIT_USAGE, "%s needs --idle-memory", given->idle_nodes ? "--idle-nodes" : "--skew");
    if (given->idle_memory && !given->idle_nodes)
        given->idle_nodes = 8;
    for (size_t i = 0; i < given->skews.count; i++)
        if (!(given->skews.items[i] > 0 && given->skews.items[i] <= 0.5))
            fail(EXIT_USAGE, "--skew is above 0, and at most 0.5");
    if (given->shared_pages && line->operand_count == 1)
        fail(EXIT_USAGE,
             "--shared-pages is for several traces; the processors of one share all its pages");
}

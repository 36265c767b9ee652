#include "cli/curve/options.h"

#include <strings.h>

enum { LRU, OPT };

static const char *policy_name(size_t index) {
    return index == LRU ? "lru" : index == OPT ? "opt" : NULL;
}

static void choose_policies(void *target, const char *list) {
    curve_request *request = target;
    number_list policies = split_choices("--policy", list, policy_name);
    request->engine.policy = policy_name(list_has(&policies, LRU) ? LRU : OPT);
    request->with_opt = list_has(&policies, LRU) && list_has(&policies, OPT);
}

static void choose_targets(void *target, const char *list) {
    curve_run *curves = target;
    curves->targets = split_reals("--target-hit-ratio", list);
    for (size_t i = 0; i < curves->targets.count; i++)
        if (curves->targets.items[i] < 0 || curves->targets.items[i] > 1)
            fail(EXIT_USAGE, "--target-hit-ratio: %g is not from 0 to 1", curves->targets.items[i]);
    curves->request.size_list = "all";
}

static void declare_model_options(arguments *line, curve_run *curves) {
    curve_request *request = &curves->request;
    option_heading(line, "Beyond the exact LRU curve");
    option_custom(line, "--policy LIST", choose_policies, request,
                  "lru (default), opt for Belady's optimum, or all");
    option_flag(line, "--writebacks", &request->with_writebacks,
                "count write-backs and traffic too");
    option_positive(line, "--operations N", &curves->operations,
                    "the program's operations, for its bytes of traffic per operation");
    option_real(line, "--sample-rate R", &request->engine.sample_rate,
                "estimate the curve from this share of the keys");
    option_positive(line, "--sample-keys N", &request->engine.sample_keys,
                    "estimate it from at most N keys, in fixed memory");
    option_number(line, "--seed N", &request->engine.sample_seed, "picks the sample (default: 1)");
}

static void refuse_conflicts(const arguments *line, const curve_request *request) {
    static const char *const conflicts[][2] = {
        {"--summary", "--csv"},
        {"--summary", "--json"},
        {"--target-hit-ratio", "--sizes"},
        {"--sample-rate", "--verify"},
        {"--sample-rate", "--writebacks"},
        {"--sample-keys", "--verify"},
        {"--sample-keys", "--writebacks"},
    };
    for (size_t i = 0; i < COUNT_OF(conflicts); i++)
        refuse_together(line, conflicts[i][0], conflicts[i][1]);
    if (wants_opt(request) && (request->cross_check || request->with_writebacks))
        fail(EXIT_USAGE, "--policy opt cannot be combined with %s",
             request->cross_check ? "--verify" : "--writebacks");
    if (option_given(line, "--operations") && !request->with_writebacks)
        fail(EXIT_USAGE, "--operations needs --writebacks");
    bool has_rate = option_given(line, "--sample-rate");
    if (has_rate && !(request->engine.sample_rate > 0 && request->engine.sample_rate <= 1))
        fail(EXIT_USAGE, "--sample-rate is above 0, and at most 1");
    if (option_given(line, "--seed") && !has_rate && !request->engine.sample_keys)
        fail(EXIT_USAGE, "--seed needs --sample-rate or --sample-keys");
}

bool wants_opt(const curve_request *request) {
    return request->with_opt ||
           (request->engine.policy && strcasecmp(request->engine.policy, "opt") == 0);
}

void parse_curve_arguments(arguments *line, curve_run *curves) {
    option_heading(line, "Curve");
    option_text(line, "--sizes LIST", &curves->request.size_list,
                "counts (1000), bytes (32KiB, 1G), shares of the distinct keys (10%), or all, for "
                "every size at which hits change (default: powers of two)");
    option_flag(line, "--bytes", &curves->request.in_bytes,
                "size the cache in bytes, by the objects' sizes");
    option_bytes(line, "--max-object-size BYTES", &curves->request.engine.max_object_size,
                 "a larger object misses, and is not admitted");
    option_custom(line, "--target-hit-ratio LIST", choose_targets, curves,
                  "in place of --sizes, the smallest cache that reaches each");
    declare_model_options(line, curves);
    declare_engine_options(line, &curves->request.engine, false);
    curves->request.engine.sample_seed = 1;
    option_flag(line, "--verify", &curves->request.cross_check,
                "check the curve with a second engine on the processor");
    declare_plot_options(line, &curves->out);
    option_flag(line, "--summary", &curves->summary,
                "show the totals and the chart, as on a terminal");
    declare_input_options(line, &curves->request.reading);
    parse_arguments(line);
    settle_engine_options(line, &curves->request.engine, &curves->request.reading);
    refuse_conflicts(line, &curves->request);
    curves->request.suggests_bytes = !wants_opt(&curves->request);
}

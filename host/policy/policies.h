/* The table of policies. */
#ifndef SD_POLICY_POLICIES_H
#define SD_POLICY_POLICIES_H

#include "policy/policy.h"

/* Counted from 0, which is LRU; NULL past the last. */
const sd_policy *sd_policy_at(size_t index);
const char *sd_policy_name(size_t index);

/* The policy that the options name. */
stackdist_status sd_find_policy(const stackdist_profiler_options *options, const sd_policy **policy,
                                stackdist_error *error);

/* Refuses features that the policy does not support, or that exclude each other. */
stackdist_status sd_check_policy(const sd_policy *policy, sd_features wanted,
                                 stackdist_error *error);

/* Starts the options' policy on their engine. */
stackdist_status sd_start_policy(const stackdist_profiler_options *options, sd_engine **engine,
                                 stackdist_error *error);

#endif

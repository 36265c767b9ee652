/* Cutting a line of the Common Log Format into its parts:
 *
 *   client ident user [time] "method URL protocol" status bytes ...
 */
#ifndef SD_TRACE_FORMATS_COMMON_LOG_H
#define SD_TRACE_FORMATS_COMMON_LOG_H

#include "trace/formats/http.h"

typedef struct sd_log_entry {
    sd_span before; /* up to the request's opening quote */
    sd_span after;  /* from its closing quote on, without that */
    bool follows_time;
    sd_http_request request; /* its method and URL */
} sd_log_entry;

stackdist_status sd_split_log_entry(sd_span line, sd_log_entry *entry, stackdist_error *error);

/* Whether another entry starts after this one's opening quote. */
bool sd_holds_second_entry(const sd_log_entry *entry);

#endif

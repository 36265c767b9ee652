/* The #Fields directive of a W3C extended log. */
#ifndef SD_TRACE_FORMATS_W3C_FIELDS_H
#define SD_TRACE_FORMATS_W3C_FIELDS_H

#include "trace/text/span.h"

typedef enum sd_w3c_role {
    SD_W3C_URL,
    SD_W3C_QUERY,
    SD_W3C_HOST,
    SD_W3C_METHOD,
    SD_W3C_STATUS,
    SD_W3C_CONTENT_LENGTH,
    SD_W3C_BYTES_SENT,
    SD_W3C_DATE,
    SD_W3C_TIME,
    SD_W3C_ROLES
} sd_w3c_role;

typedef struct sd_w3c_fields {
    size_t count;
    size_t column[SD_W3C_ROLES]; /* from 1; 0 if there is none */
    const char *name[SD_W3C_ROLES];
    bool url_is_whole; /* it has its query */
} sd_w3c_fields;

/* False if the line is not that directive. */
bool sd_read_w3c_fields(sd_span line, sd_w3c_fields *fields);

#endif

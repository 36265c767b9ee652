/* Turning a Redis command into the requests of a key-value cache. */
#ifndef SD_TRACE_REDIS_REQUESTS_H
#define SD_TRACE_REDIS_REQUESTS_H

#include "trace/redis/commands.h"
#include "trace/redis/entry.h"

/* A key starts with its database and a colon, and must fit in the parser's room. */
enum { SD_REDIS_DATABASE_DIGITS = 5 };

typedef struct sd_redis_call {
    sd_parser *parser;
    const sd_redis_command *command;
    sd_span database;
    const sd_redis_word *words;
    size_t count;
    sd_record record; /* has the time and the group */
} sd_redis_call;

/* Emits nothing for a call without keys, or one that the server refuses. */
stackdist_status sd_emit_redis_call(const sd_redis_call *call, stackdist_error *error);

#endif

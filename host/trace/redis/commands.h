/* What each Redis command does to which of its arguments. */
#ifndef SD_TRACE_REDIS_COMMANDS_H
#define SD_TRACE_REDIS_COMMANDS_H

#include "trace/text/span.h"

typedef enum sd_redis_action {
    SD_REDIS_NOTHING,
    SD_REDIS_READ,   /* the server counts it in keyspace_hits or keyspace_misses */
    SD_REDIS_CHANGE, /* a write that keeps the expiry */
    SD_REDIS_STORE,  /* one that clears it, and does not show the value */
    SD_REDIS_DELETE,
    /* Each of these has a syntax of its own. */
    SD_REDIS_SET, /* the key, the value, and any options */
    SD_REDIS_SET_WITH_TTL,
    SD_REDIS_SET_PAIRS,
    SD_REDIS_GETEX,
    SD_REDIS_EXPIRE,
    SD_REDIS_PERSIST,
    SD_REDIS_XREAD,
    SD_REDIS_BITFIELD,
    SD_REDIS_STORE_OPTION, /* a key may follow STORE */
} sd_redis_action;

typedef enum sd_redis_keys {
    SD_ONE_KEY,
    SD_ONE_KEY_OR_NONE,
    SD_ALL_KEYS, /* to the end */
    SD_TWO_KEYS,
    SD_COUNTED_KEYS, /* their number comes first */
} sd_redis_keys;

/* An action with a syntax of its own has no use for `keys`, except that those words must be there.
 */
typedef struct sd_redis_step {
    sd_redis_action action;
    uint8_t first; /* the command's name is word 0 */
    sd_redis_keys keys;
} sd_redis_step;

/* How an expiry is given. */
enum { SD_IN_MILLISECONDS = 1, SD_AS_UNIX_TIME = 2 };

typedef struct sd_redis_command {
    const char *names; /* in lower case, between blanks */
    sd_redis_step steps[2];
    unsigned expiry;
    bool is_uncertain; /* its effect depends on what the keys hold */
} sd_redis_command;

enum { SD_REDIS_INDEX_SLOTS = 1024 };

/* Starts zeroed. */
typedef struct sd_redis_index {
    struct {
        sd_span name;
        const sd_redis_command *command;
    } slots[SD_REDIS_INDEX_SLOTS];
} sd_redis_index;

void sd_index_redis_commands(sd_redis_index *index);

/* NULL for a command that is unknown or is not modelled. */
const sd_redis_command *sd_find_redis_command(const sd_redis_index *index, sd_span name);

#endif

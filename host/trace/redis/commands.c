/* The reads are those that Redis 7.0 counts. Commands that are left out on purpose, so that they
 * give a warning, are FLUSHDB, FLUSHALL, SWAPDB, MOVE, MIGRATE and RESTORE, those of a stream's
 * consumer groups, and those that take from whichever of several keys is not empty. */
#include "trace/redis/commands.h"

static const sd_redis_command commands[] = {
    {"get strlen getrange substr getbit bitcount bitpos bitfield_ro type ttl pttl expiretime "
     "pexpiretime dump sort_ro hget hmget hgetall hkeys hvals hlen hexists hstrlen hscan "
     "hrandfield llen lindex lrange lpos scard sismember smismember smembers srandmember sscan "
     "zcard zscore zmscore zrank zrevrank zcount zlexcount zrange zrevrange zrangebyscore "
     "zrevrangebyscore zrangebylex zrevrangebylex zscan zrandmember geopos geodist geohash "
     "geosearch georadius_ro georadiusbymember_ro xlen xrange xrevrange xpending xack",
     .steps = {{SD_REDIS_READ, 1, SD_ONE_KEY}}},
    {"mget exists touch sinter sunion sdiff pfcount", .steps = {{SD_REDIS_READ, 1, SD_ALL_KEYS}}},
    {"lcs", .steps = {{SD_REDIS_READ, 1, SD_TWO_KEYS}}},
    {"object xinfo", .steps = {{SD_REDIS_READ, 2, SD_ONE_KEY_OR_NONE}}},
    {"sintercard zunion zinter zdiff zintercard", .steps = {{SD_REDIS_READ, 1, SD_COUNTED_KEYS}}},
    {"xread", .steps = {{SD_REDIS_XREAD, 1, SD_ALL_KEYS}}},
    {"bitfield", .steps = {{SD_REDIS_BITFIELD, 1, SD_ONE_KEY}}},
    {"sort georadius georadiusbymember",
     .steps = {{SD_REDIS_READ, 1, SD_ONE_KEY}, {SD_REDIS_STORE_OPTION, 2, SD_ALL_KEYS}}},

    {"set", .steps = {{SD_REDIS_SET, 1, SD_TWO_KEYS}}},
    {"setnx", .steps = {{SD_REDIS_SET, 1, SD_TWO_KEYS}}, .is_uncertain = true},
    {"getset", .steps = {{SD_REDIS_READ, 1, SD_ONE_KEY}, {SD_REDIS_SET, 1, SD_TWO_KEYS}}},
    {"setex", .steps = {{SD_REDIS_SET_WITH_TTL, 2, SD_TWO_KEYS}}},
    {"psetex", .steps = {{SD_REDIS_SET_WITH_TTL, 2, SD_TWO_KEYS}}, .expiry = SD_IN_MILLISECONDS},
    {"mset", .steps = {{SD_REDIS_SET_PAIRS, 1, SD_ALL_KEYS}}},
    {"msetnx", .steps = {{SD_REDIS_SET_PAIRS, 1, SD_ALL_KEYS}}, .is_uncertain = true},
    {"append setrange setbit incr incrby incrbyfloat decr decrby hset hsetnx hmset hincrby "
     "hincrbyfloat lpush rpush sadd zadd zincrby geoadd pfadd xadd",
     .steps = {{SD_REDIS_CHANGE, 1, SD_ONE_KEY}}},
    /* These make no key, and most delete one that they leave empty. */
    {"hdel lpushx rpushx linsert lset lpop rpop lrem ltrim srem spop zrem zpopmin zpopmax "
     "zremrangebyrank zremrangebyscore zremrangebylex xdel xtrim",
     .steps = {{SD_REDIS_CHANGE, 1, SD_ONE_KEY}}, .is_uncertain = true},
    {"rpoplpush brpoplpush lmove blmove smove", .steps = {{SD_REDIS_CHANGE, 1, SD_TWO_KEYS}},
     .is_uncertain = true},
    {"pfmerge", .steps = {{SD_REDIS_READ, 1, SD_ALL_KEYS}, {SD_REDIS_CHANGE, 1, SD_ONE_KEY}}},
    {"sinterstore sunionstore sdiffstore",
     .steps = {{SD_REDIS_READ, 2, SD_ALL_KEYS}, {SD_REDIS_STORE, 1, SD_ONE_KEY}},
     .is_uncertain = true},
    {"zunionstore zinterstore zdiffstore",
     .steps = {{SD_REDIS_READ, 2, SD_COUNTED_KEYS}, {SD_REDIS_STORE, 1, SD_ONE_KEY}},
     .is_uncertain = true},
    {"zrangestore geosearchstore",
     .steps = {{SD_REDIS_READ, 2, SD_ONE_KEY}, {SD_REDIS_STORE, 1, SD_ONE_KEY}},
     .is_uncertain = true},
    {"bitop", .steps = {{SD_REDIS_READ, 3, SD_ALL_KEYS}, {SD_REDIS_STORE, 2, SD_ONE_KEY}},
     .is_uncertain = true},
    {"copy", .steps = {{SD_REDIS_READ, 1, SD_ONE_KEY}, {SD_REDIS_STORE, 2, SD_ONE_KEY}},
     .is_uncertain = true},

    {"del unlink", .steps = {{SD_REDIS_DELETE, 1, SD_ALL_KEYS}}},
    {"getdel", .steps = {{SD_REDIS_READ, 1, SD_ONE_KEY}, {SD_REDIS_DELETE, 1, SD_ONE_KEY}}},
    /* The value takes its size and its expiry with it, and the line shows neither. */
    {"rename renamenx",
     .steps = {{SD_REDIS_DELETE, 1, SD_ONE_KEY}, {SD_REDIS_STORE, 2, SD_ONE_KEY}},
     .is_uncertain = true},

    {"getex", .steps = {{SD_REDIS_READ, 1, SD_ONE_KEY}, {SD_REDIS_GETEX, 1, SD_ONE_KEY}}},
    {"expire", .steps = {{SD_REDIS_EXPIRE, 1, SD_TWO_KEYS}}},
    {"pexpire", .steps = {{SD_REDIS_EXPIRE, 1, SD_TWO_KEYS}}, .expiry = SD_IN_MILLISECONDS},
    {"expireat", .steps = {{SD_REDIS_EXPIRE, 1, SD_TWO_KEYS}}, .expiry = SD_AS_UNIX_TIME},
    {"pexpireat", .steps = {{SD_REDIS_EXPIRE, 1, SD_TWO_KEYS}},
     .expiry = SD_IN_MILLISECONDS | SD_AS_UNIX_TIME},
    {"persist", .steps = {{SD_REDIS_PERSIST, 1, SD_ONE_KEY}}},

    /* The commands that a script or a transaction runs have lines of their own. */
    {"acl asking auth bgrewriteaof bgsave client cluster command commandlog config dbsize debug "
     "discard echo eval eval_ro evalsha evalsha_ro exec failover fcall fcall_ro function hello "
     "info keys lastsave latency lolwut memory module monitor multi ping psubscribe psync publish "
     "pubsub punsubscribe quit randomkey readonly readwrite replconf replicaof reset role save "
     "scan script select shutdown slaveof slowlog spublish ssubscribe subscribe sunsubscribe sync "
     "time unsubscribe unwatch wait waitaof watch",
     .steps = {{SD_REDIS_NOTHING, 0, SD_ONE_KEY}}},
};

/* The name's slot, or the empty one that it would take. */
static size_t slot_of(const sd_redis_index *index, sd_span name) {
    size_t slot = 0;
    for (const char *at = name.at; at < name.end; at++)
        slot = 33 * slot + (unsigned char)(*at | ' ');
    for (slot %= SD_REDIS_INDEX_SLOTS;
         index->slots[slot].command && !sd_same_text(index->slots[slot].name, name);)
        slot = (slot + 1) % SD_REDIS_INDEX_SLOTS;
    return slot;
}

void sd_index_redis_commands(sd_redis_index *index) {
    for (size_t i = 0; i < SD_COUNT_OF(commands); i++) {
        for (sd_span rest = sd_span_of(commands[i].names); rest.at < rest.end;) {
            sd_span name = sd_next_word(&rest);
            size_t slot = slot_of(index, name);
            index->slots[slot].name = name;
            index->slots[slot].command = &commands[i];
        }
    }
}

const sd_redis_command *sd_find_redis_command(const sd_redis_index *index, sd_span name) {
    return index->slots[slot_of(index, name)].command;
}

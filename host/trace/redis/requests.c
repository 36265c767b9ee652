/* MONITOR shows a command whether or not it succeeded, and never its reply. So one with a condition
 * is taken to have met it, and is counted for a warning. */
#include "trace/redis/requests.h"

#include "trace/text/clock.h"

/* What becomes of a key's expiry. */
typedef struct expiry {
    bool is_refused;
    bool has_passed;
    uint64_t ttl;
} expiry;

typedef struct progress {
    const sd_redis_call *call;
    bool is_uncertain;
    /* The latest key. Several requests for it share one copy. */
    size_t key_word;
    sd_span key;
} progress;

static sd_span text_of(const sd_redis_call *call, size_t word) {
    return sd_redis_text(call->words[word]);
}

static stackdist_status emit(progress *done, size_t word, uint8_t operation, uint64_t size,
                             uint64_t ttl, stackdist_error *error) {
    const sd_redis_call *call = done->call;
    sd_parser *parser = call->parser;
    if (word != done->key_word) {
        char *key = memcpy(parser->rewritten, call->database.at, sd_length(call->database));
        char *name = key + sd_length(call->database);
        *name++ = ':';
        parser->rewritten = sd_decode_redis_word(call->words[word], name);
        done->key = (sd_span){key, parser->rewritten};
        done->key_word = word;
    }
    sd_record record = call->record;
    record.operation = operation;
    record.size = size;
    record.ttl = ttl;
    record.is_string = true;
    parser->chunk->counts.strings++;
    return sd_emit_number(parser, record, sd_string_place(&parser->text, done->key), error);
}

/* Only the commands of the EXPIRE family take a number that is not positive. */
static expiry read_expiry(const sd_redis_call *call, size_t word, unsigned form,
                          bool must_be_positive) {
    sd_span text = text_of(call, word);
    bool is_negative = sd_starts_with(text, "-");
    uint64_t number = 0;
    text.at += is_negative;
    if (!sd_parse_decimal(text, &number) || number > INT64_MAX)
        return (expiry){.is_refused = true};
    if (is_negative || number == 0)
        return (expiry){.is_refused = must_be_positive, .has_passed = true};
    uint64_t now = call->record.time;
    uint64_t end = 0;
    if (__builtin_mul_overflow(number, form & SD_IN_MILLISECONDS ? SD_MILLISECOND : SD_SECOND,
                               &end) ||
        __builtin_add_overflow(end, form & SD_AS_UNIX_TIME ? 0 : now, &end))
        return (expiry){0};
    return end <= now ? (expiry){.has_passed = true} : (expiry){.ttl = end - now};
}

/* If `*word` is EX or its like, reads its number too, and leaves `*word` at that. */
static bool take_expiry_option(const sd_redis_call *call, size_t *word, expiry *found) {
    sd_span name = text_of(call, *word);
    if (*word + 1 == call->count || !sd_is_one_of(name, "ex px exat pxat"))
        return false;
    unsigned form = (sd_starts_with(name, "p") ? SD_IN_MILLISECONDS : 0U) |
                    (sd_length(name) > 2 ? SD_AS_UNIX_TIME : 0U);
    *found = read_expiry(call, ++*word, form, true);
    return true;
}

static stackdist_status store(progress *done, size_t key, size_t value, expiry when,
                              stackdist_error *error) {
    const sd_redis_word *words = done->call->words;
    if (when.is_refused)
        return STACKDIST_OK;
    return emit(done, key, when.has_passed ? SD_DELETE : STACKDIST_WRITE,
                (uint64_t)words[key].bytes + words[value].bytes, when.ttl, error);
}

static stackdist_status change_expiry(progress *done, expiry when, stackdist_error *error) {
    return when.is_refused
               ? STACKDIST_OK
               : emit(done, 1, when.has_passed ? SD_DELETE : SD_EXPIRE, 0, when.ttl, error);
}

static stackdist_status read_key(progress *done, size_t word, stackdist_error *error) {
    return emit(done, word, STACKDIST_READ, SD_UNKNOWN_SIZE, 0, error);
}

static stackdist_status set(progress *done, stackdist_error *error) {
    const sd_redis_call *call = done->call;
    expiry when = {0};
    bool reads = false;
    for (size_t word = 3; word < call->count && !when.is_refused; word++) {
        if (sd_equals(text_of(call, word), "get"))
            reads = true;
        else if (sd_equals(text_of(call, word), "keepttl"))
            when.ttl = SD_KEEP_TTL;
        else if (!take_expiry_option(call, &word, &when))
            done->is_uncertain = true; /* NX, XX, or a condition of a later version */
    }
    if (reads && !when.is_refused)
        SD_TRY(read_key(done, 1, error));
    return store(done, 1, 2, when, error);
}

static stackdist_status set_pairs(progress *done, stackdist_error *error) {
    size_t count = done->call->count;
    for (size_t word = 1; count % 2 == 1 && word < count; word += 2)
        SD_TRY(store(done, word, word + 1, (expiry){0}, error));
    return STACKDIST_OK;
}

static stackdist_status getex(progress *done, stackdist_error *error) {
    size_t word = 2;
    expiry when = {0};
    bool has_option =
        word < done->call->count && (sd_equals(text_of(done->call, word), "persist") ||
                                     take_expiry_option(done->call, &word, &when));
    return has_option ? change_expiry(done, when, error) : STACKDIST_OK;
}

/* The first word from `first` on that is one of these; or the count of words. */
static size_t find_word(const sd_redis_call *call, size_t first, const char *names) {
    while (first < call->count && !sd_is_one_of(text_of(call, first), names))
        first++;
    return first;
}

static stackdist_status act_on_keys(progress *done, sd_redis_action action, size_t first,
                                    size_t end, stackdist_error *error) {
    uint8_t operation = action == SD_REDIS_READ     ? STACKDIST_READ
                        : action == SD_REDIS_DELETE ? SD_DELETE
                                                    : STACKDIST_WRITE;
    for (size_t word = first; word < SD_MIN(end, done->call->count); word++)
        SD_TRY(emit(done, word, operation, SD_UNKNOWN_SIZE,
                    action == SD_REDIS_CHANGE ? SD_KEEP_TTL : 0, error));
    return STACKDIST_OK;
}

static stackdist_status act_plainly(progress *done, sd_redis_step step, stackdist_error *error) {
    const sd_redis_call *call = done->call;
    size_t first = step.first;
    uint64_t count = step.keys == SD_ALL_KEYS ? call->count : step.keys == SD_TWO_KEYS ? 2 : 1;
    if (step.keys == SD_COUNTED_KEYS &&
        (!sd_parse_decimal(text_of(call, first++), &count) || count > call->count - first))
        return STACKDIST_OK;
    return act_on_keys(done, step.action, first, first + count, error);
}

static stackdist_status take_step(progress *done, sd_redis_step step, stackdist_error *error) {
    const sd_redis_call *call = done->call;
    size_t word = 0;
    switch (step.action) {
    case SD_REDIS_NOTHING:
        return STACKDIST_OK;
    case SD_REDIS_SET:
        return set(done, error);
    case SD_REDIS_SET_WITH_TTL:
        return store(done, 1, 3, read_expiry(call, 2, call->command->expiry, true), error);
    case SD_REDIS_SET_PAIRS:
        return set_pairs(done, error);
    case SD_REDIS_GETEX:
        return getex(done, error);
    case SD_REDIS_EXPIRE:
        done->is_uncertain = call->count > 3;
        return change_expiry(done, read_expiry(call, 2, call->command->expiry, false), error);
    case SD_REDIS_PERSIST:
        return change_expiry(done, (expiry){0}, error);
    case SD_REDIS_XREAD:
        /* The keys are followed by as many ids. */
        word = SD_MIN(find_word(call, 1, "streams") + 1, call->count);
        return act_on_keys(done, SD_REDIS_READ, word, word + (call->count - word) / 2, error);
    case SD_REDIS_BITFIELD:
        word = find_word(call, 2, "set incrby");
        return act_on_keys(done, word < call->count ? SD_REDIS_CHANGE : SD_REDIS_READ, 1, 2, error);
    case SD_REDIS_STORE_OPTION:
        word = find_word(call, 2, "store storedist") + 1;
        done->is_uncertain = word < call->count;
        return act_on_keys(done, SD_REDIS_STORE, word, word + 1, error);
    default:
        return act_plainly(done, step, error);
    }
}

static size_t least_words(sd_redis_step step) {
    if (step.keys == SD_ONE_KEY_OR_NONE || step.action == SD_REDIS_STORE_OPTION)
        return step.first;
    return step.first + 1U + (step.keys == SD_TWO_KEYS);
}

stackdist_status sd_emit_redis_call(const sd_redis_call *call, stackdist_error *error) {
    const sd_redis_command *command = call->command;
    progress done = {.call = call, .is_uncertain = command->is_uncertain};
    for (size_t i = 0; i < SD_COUNT_OF(command->steps); i++)
        /* The server does not show such a command, so the line has been cut. */
        if (call->count < least_words(command->steps[i]))
            return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the command '%s' has too few arguments",
                           sd_excerpt_of(text_of(call, 0)).text);
    for (size_t i = 0; i < SD_COUNT_OF(command->steps); i++)
        SD_TRY(take_step(&done, command->steps[i], error));
    call->parser->chunk->counts.suspect_records += done.is_uncertain && done.key_word != 0;
    return STACKDIST_OK;
}

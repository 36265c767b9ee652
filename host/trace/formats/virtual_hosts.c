#include "trace/formats/virtual_hosts.h"

static bool has_only_name_characters(sd_span word) {
    for (const char *at = word.at; at < word.end; at++)
        if (!sd_is_letter(*at) && !sd_is_digit(*at) && *at != '.' && *at != '-' && *at != '_')
            return false;
    return word.at < word.end;
}

/* A letter at the end tells it from an address or a version. */
static bool is_domain_name(sd_span word) {
    return has_only_name_characters(word) && sd_span_has(word, '.') && sd_is_letter(word.end[-1]);
}

static bool has_port(sd_span word) {
    const char *port = word.end;
    while (port > word.at && sd_is_digit(port[-1]))
        port--;
    return port < word.end && port > word.at && port[-1] == ':' &&
           has_only_name_characters((sd_span){word.at, port - 1});
}

bool sd_is_host_name(sd_span word) {
    return has_port(word) || is_domain_name(word);
}

sd_span sd_leading_host(sd_span before_request) {
    sd_span host = sd_next_word(&before_request);
    sd_span client = sd_next_word(&before_request);
    sd_span ident = sd_next_word(&before_request);
    sd_span user = sd_next_word(&before_request);
    bool has_four_fields =
        sd_is_dash(ident) && user.at < user.end && *user.at != '[' && !sd_is_dash(client);
    if (!has_four_fields || !sd_is_host_name(host))
        host.end = host.at;
    return host;
}

/* A host's name where people add one: in place of the ident, or after the user agent. */
static sd_span stray_host(sd_log_entry entry) {
    sd_next_word(&entry.before);
    sd_span word = sd_next_word(&entry.before);
    for (int quotes = 0; quotes < 4 && sd_span_has(entry.after, '"'); quotes++)
        sd_take_until(&entry.after, '"');
    while (!is_domain_name(word) && word.at < word.end) {
        word = sd_next_word(&entry.after);
        if (sd_span_has(word, '='))
            sd_take_until(&word, '=');
        if (sd_length(word) > 2 && *word.at == '"')
            word = (sd_span){word.at + 1, word.end - 1};
    }
    return word;
}

typedef struct two_names {
    sd_span first;
    sd_span other; /* empty unless some name differs from the first */
} two_names;

static void add_name(two_names *names, sd_span name) {
    if (sd_length(names->first) == 0)
        names->first = name;
    else if (sd_length(names->other) == 0 && !sd_same_text(name, names->first))
        names->other = name;
}

void sd_sample_hosts(sd_reader *reader) {
    size_t with_host = 0;
    size_t without_host = 0;
    two_names portless = {0};
    two_names stray = {0};
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);) {
        sd_log_entry entry;
        if (sd_split_log_entry(line, &entry, NULL) != STACKDIST_OK)
            continue;
        sd_span host = sd_leading_host(entry.before);
        with_host += host.at != host.end;
        without_host += host.at == host.end;
        if (host.at == host.end && sd_starts_with(entry.request.url, "/"))
            add_name(&stray, stray_host(entry));
        else if (!has_port(host))
            add_name(&portless, host);
    }
    if (with_host > without_host) {
        reader->dialect.key_parts |= SD_KEY_HAS_HOST;
        sd_reader_remark(reader, ", with the virtual host in the key");
    }
    if (sd_length(portless.other) > 0)
        sd_reader_warn(reader,
                       "the names that start the lines, such as '%s' and '%s', were taken for "
                       "virtual hosts and are part of the key; if they are not, cut them off",
                       sd_excerpt_of(portless.first).text, sd_excerpt_of(portless.other).text);
    if (sd_length(stray.other) > 0)
        sd_reader_warn(reader,
                       "the lines name several hosts, such as '%s' and '%s', but the key has none, "
                       "so a path counts as one object on all of them; put the host first on each "
                       "line, or pick one with grep",
                       sd_excerpt_of(stray.first).text, sd_excerpt_of(stray.other).text);
}

/* The output has a line that counts the nodes, a few lines for each node, and a table of distances.
 * Text before and after it, such as a shell's prompt, is passed over. */
#include "commands/topology/numactl.h"

#include <inttypes.h>

#include "commands/topology/text_file.h"

typedef enum section { PREAMBLE, NODES, HEADING, ROWS, EPILOGUE } section;

typedef struct reader {
    sd_node_list *list;
    section section;
    uint32_t announced; /* the count of nodes, or 0 without that line */
    size_t rows;
} reader;

/* What follows "node NUMBER". */
static stackdist_status read_node_line(sd_node_list *list, uint32_t number, sd_span rest,
                                       stackdist_error *error) {
    sd_span subject = sd_take_until(&rest, ':');
    /* With --cpu-compress, the list ends with a count in brackets. */
    if (sd_equals(subject, "cpus"))
        return sd_add_node(list, number, sd_take_until(&rest, '('), error);
    if (!sd_is_one_of(subject, "size free"))
        return SD_MALFORMED(error, "a node has cpus:, size: and free:, but not '%s'",
                            sd_excerpt_of(subject).text);
    if (list->count == 0 || list->nodes[list->count - 1].number != number)
        return SD_MALFORMED(error, "the line 'node %" PRIu32 " cpus:' must come before this one",
                            number);
    sd_span amount = sd_next_word(&rest);
    uint64_t megabytes = 0;
    if (sd_equals(subject, "free") || sd_equals(amount, "<not"))
        return STACKDIST_OK;
    SD_TRY(sd_read_number(amount, 10, "size", &megabytes, error));
    list->nodes[list->count - 1].has_memory = megabytes > 0;
    return STACKDIST_OK;
}

static stackdist_status read_among_nodes(reader *at, sd_span line, stackdist_error *error) {
    sd_span rest = line;
    sd_span first = sd_next_word(&rest);
    sd_span second = sd_next_word(&rest);
    if (at->section == PREAMBLE && sd_equals(first, "available:")) {
        at->section = NODES;
        return sd_read_small_number(second, "count of nodes", &at->announced, error);
    }
    if (at->section == PREAMBLE && !(sd_equals(first, "node") && sd_looks_numeric(second)))
        return STACKDIST_OK;
    at->section = NODES;
    if (!sd_equals(first, "node"))
        return SD_MALFORMED(error, "expected a node or 'node distances:', and found '%s'",
                            sd_excerpt_of(line).text);
    if (sd_equals(second, "distances:")) {
        at->section = HEADING;
        if (at->announced && at->announced != at->list->count)
            return SD_MALFORMED(
                error, "%" PRIu32 " nodes are said to be available, but the lines above list %zu",
                at->announced, at->list->count);
        return STACKDIST_OK;
    }
    uint32_t number = 0;
    SD_TRY(sd_read_small_number(second, "node", &number, error));
    return read_node_line(at->list, number, rest, error);
}

static stackdist_status read_heading(reader *at, sd_span line, stackdist_error *error) {
    sd_node_list *list = at->list;
    bool matches = sd_equals(sd_next_word(&line), "node") &&
                   sd_parse_ranges(list, line, "node", error) == STACKDIST_OK &&
                   list->number_count == list->count && list->count > 0;
    for (size_t i = 0; matches && i < list->count; i++)
        matches = list->numbers[i] == list->nodes[i].number;
    if (!matches)
        return SD_MALFORMED(error, "the table's heading must be 'node' and then the numbers of the "
                                   "nodes listed above, in order");
    at->section = ROWS;
    return STACKDIST_OK;
}

static stackdist_status read_row(reader *at, sd_span line, stackdist_error *error) {
    uint32_t wanted = at->list->nodes[at->rows].number;
    uint64_t number = 0;
    sd_span rest = line;
    if (!sd_parse_decimal(sd_take_until(&rest, ':'), &number) || number != wanted)
        return SD_MALFORMED(error,
                            "expected '%" PRIu32 ":' and that node's distances, and found '%s'",
                            wanted, sd_excerpt_of(line).text);
    SD_TRY(sd_set_distances(at->list, at->rows++, rest, error));
    at->section = at->rows == at->list->count ? EPILOGUE : ROWS;
    return STACKDIST_OK;
}

static stackdist_status check_epilogue(sd_span line, stackdist_error *error) {
    sd_span rest = line;
    uint64_t number = 0;
    if (sd_parse_decimal(sd_take_until(&rest, ':'), &number) ||
        sd_starts_with(line, "available:") || sd_starts_with(line, "node "))
        return SD_MALFORMED(error,
                            "the table of distances is already complete; a file holds one machine");
    return STACKDIST_OK;
}

static stackdist_status read_line(reader *at, sd_span line, stackdist_error *error) {
    if (line.at == line.end || *line.at == '#')
        return STACKDIST_OK;
    switch (at->section) {
    case HEADING:
        return read_heading(at, line, error);
    case ROWS:
        return read_row(at, line, error);
    case EPILOGUE:
        return check_epilogue(line, error);
    default:
        return read_among_nodes(at, line, error);
    }
}

stackdist_status sd_read_numactl(sd_node_list *list, const char *path, stackdist_error *error) {
    sd_span text;
    SD_TRY(sd_read_text_file(list->arena, path, &text, error));
    reader at = {.list = list};
    size_t line = 0;
    while (text.at < text.end) {
        line++;
        stackdist_status status = read_line(&at, sd_take_until(&text, '\n'), error);
        if (status != STACKDIST_OK)
            return SD_FAIL(error, status, "%s: line %zu: %s", path, line, error->message);
    }
    if (at.section == PREAMBLE)
        return SD_MALFORMED(error,
                            "%s: no line is like 'node 0 cpus: 0 1'; a topology is the output of "
                            "'numactl --hardware'",
                            path);
    if (at.section != EPILOGUE)
        return SD_MALFORMED(error, "%s: line %zu: the file ends before the table of distances %s",
                            path, line, at.section == NODES ? "begins" : "does");
    return STACKDIST_OK;
}

#include "support/untidy.h"

#include <inttypes.h>

#include "support/check.h"

/* In a row, %d is a small number, %D any, %x and %X the same in hexadecimal, %a a lackey address,
 * %k a key, %q a quoted one, and (a|b) one of those. */
static const struct {
    const char *heading;
    const char *row;
    stackdist_trace_options options;
} kinds[] = {
    {"", "%D", {0}},
    {"My trace\nkey\n", "%d", {.block_size = 8}},
    {"", "(%k|%D|0x%X|0xf57ac4d10000000%d|0xf57a00000000000%d|00%d|%d|%d|%d|%d|*)", {0}},
    {"", "(%d|%d|%d|%d|0%d|*)", {.format = "lirs"}},
    {"time,key,size,op,cpu\n", "%D,(%k|%q|%D),%d(||||.0),(GET|set|delete|\"get\"),%d", {0}},
    {"note;key;op_count\n", "(%q|%k|);%q;(1|2|1%d)", {0}},
    {"key\tsize\tnote\n", "(%k|%q)\t%D\t(%k|)", {0}},
    {"v,key,w\n", "(a|b|volume-%d),(%k|%D),%d", {.volume_columns = "v,w"}},
    {"",
     "%d %k %d(|| more words| \"a b\")",
     {.key_column = "2", .size_column = "3", .header = "no"}},
    {"",
     "%d|%X|%d|(0|1)",
     {.address_column = "2",
      .address_base = 16,
      .length_column = "3",
      .length_unit = 512,
      .volume_columns = "1",
      .operation_column = "4",
      .operation_values = "0=read,1=write",
      .header = "no"}},
    {"", "%d,(%k|%k|%k|a,%d),%d,%D,%d,(get|get|set|delete|get_lease),0", {0}},
    {"key,op,size,op_count,key_size\n", "%X,(GET|SET|DELETE),%d,(1|1|3),%d", {0}},
    {"Timestamp,Host,Disk,Type,Offset,Size,Response\n",
     "%D,(hm|web),(0|1),(Read|Write),%d00,(512|4096|9000|0),1",
     {0}},
    {"", "%d,%d,%d0,(r|W),0.5(||,x)", {0}},
    {"", "%d 1%d 0 %D", {.format = "arc"}},
    {"==7== Lackey\n", "(I |I | L| S| M) %a,(1|4|8|16|32|8|4|0|128)", {0}},
    {"", "(0|1|2|4) (%x|%X)(|| x)", {.format = "din"}},
    {"", "(r|w|i|c) %x0 %x", {.format = "din"}},
    {"", "(l|s|R) 0x%X(| %d)", {.format = "address"}},
    {"", "(%d|%d|%d|P%d) (r|w) %d", {.format = "multicpu"}},
    {"", "0x%X: (R|W) 0x%x  %d; TID: %d", {0}},
    {"", "8,(0|16)   %d %D 0.1 5  (Q|Q|C) (R|WS|D) %d + %d [a b]", {0}},
};

static void write_key(FILE *file, uint64_t *random, bool quoted) {
    static const char *const plain[] = {"k", "user:", "/a/rather/long/path/to/an/image/", "é", "5"};
    static const char *const special[] = {"",   "",     "",   "",     ",", ";",
                                          "\t", "\"\"", "\n", "\n\n", " "};
    fprintf(file, "%s%s%s%" PRIu64 "%s", quoted ? "\"" : "",
            plain[draw(random, SD_COUNT_OF(plain))],
            quoted ? special[draw(random, SD_COUNT_OF(special))] : "", draw(random, 30),
            quoted ? "\"" : "");
}

static void write_field(FILE *file, char kind, uint64_t *random) {
    uint64_t any = draw(random, UINT64_MAX) >> (2 + draw(random, 62));
    if (kind == 'k' || kind == 'q')
        write_key(file, random, kind == 'q');
    else if (kind == 'a')
        fprintf(file, "%08" PRIx64, draw(random, 3) ? draw(random, 999) : any >> 20);
    else
        fprintf(file, kind == 'd' || kind == 'D' ? "%" PRIu64 : "%" PRIx64,
                kind == 'd' || kind == 'x' ? draw(random, 40) : any);
}

static void write_row(FILE *file, const char *at, const char *end, uint64_t *random) {
    for (; at < end; at++) {
        if (*at == '%') {
            write_field(file, *++at, random);
        } else if (*at == '(') {
            const char *close = strchr(at, ')');
            size_t choices = 1;
            for (const char *each = at; each < close; each++)
                choices += *each == '|';
            for (size_t skipped = draw(random, choices); skipped > 0; skipped--)
                at = strchr(at + 1, '|');
            write_row(file, at + 1, at + 1 + strcspn(at + 1, "|)"), random);
            at = close;
        } else {
            putc(*at, file);
        }
    }
}

static void write_damaged(FILE *file, const char *row, size_t length, uint64_t *random) {
    static const char *const insertions[] = {" ",
                                             "\t",
                                             "\"",
                                             ",",
                                             "#",
                                             "\r",
                                             "\n",
                                             "x",
                                             "0",
                                             "\xc2\xa0",
                                             "\xef\xbb\xbf",
                                             "999999999999",
                                             "",
                                             "\n# note\n",
                                             "\nA stray title\n"};
    size_t place = draw(random, 3) ? draw(random, length + 1) : length * draw(random, 2);
    const char *insertion = insertions[draw(random, SD_COUNT_OF(insertions))];
    fwrite(row, 1, place, file);
    fwrite(insertion, 1, SD_MAX(strlen(insertion), draw(random, 2)), file);
    place += place < length && draw(random, 2);
    fwrite(row + place, 1, length - place, file);
}

static void choose_options(stackdist_trace_options *options, const char *row, uint64_t *random) {
    options->struct_size = sizeof *options;
    options->skip_bad = draw(random, 4);
    options->limit = draw(random, 3) ? 20000 * draw(random, 2) : 1 + draw(random, 400);
    options->limit += options->limit == 0 && strstr(row, "%X") ? 20000 : 0;
    options->fields = draw(random, 2) ? draw(random, 32) : 0;
    options->hash_strings = draw(random, 2);
    options->operations = draw(random, 8) ? 0 : STACKDIST_WRITE;
    options->one_processor = !draw(random, 12);
    options->processor = 3;
    options->no_split = !draw(random, 6);
    options->repack = draw(random, 10) ? NULL : "first-touch";
}

stackdist_trace_options write_untidy_trace(const char *path, uint64_t seed) {
    uint64_t random = seed;
    size_t kind = seed % SD_COUNT_OF(kinds);
    const char *pattern = kinds[kind].row;
    const char *line_end = draw(&random, 4) ? "\n" : draw(&random, 4) ? "\r\n" : "\r";
    uint64_t rows_for_a_fault = (uint64_t[]){5, 40, 300, UINT64_MAX}[draw(&random, 4)];
    FILE *file = fopen(path, "w");
    for (const char *at = kinds[kind].heading; *at; at++)
        fputs(*at == '\n' ? line_end : (char[]){*at, 0}, file);
    for (size_t left = 1 + draw(&random, 600); left > 0; left--) {
        char row[256] = "";
        FILE *memory = fmemopen(row, sizeof row, "w");
        write_row(memory, pattern, pattern + strlen(pattern), &random);
        fclose(memory);
        if (draw(&random, rows_for_a_fault) == 0)
            write_damaged(file, row, strlen(row), &random);
        else
            fputs(row, file);
        fputs(left > 1 || draw(&random, 2) ? line_end : "", file);
        if (draw(&random, rows_for_a_fault) == 1)
            fputs(kinds[kind].heading, file);
    }
    fclose(file);
    stackdist_trace_options options = kinds[kind].options;
    choose_options(&options, pattern, &random);
    return options;
}

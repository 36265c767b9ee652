#include "trace/bytes/zip_choice.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "trace/bytes/foreign.h"

enum { MOST_LISTED = 8, LONGEST_LISTED = 120 };

#define NOT_A_CHUNK SIZE_MAX

static size_t chunk_number(const sd_zip_member *member) {
    static const char prefix[] = "chunk.";
    if (strncmp(member->name, prefix, strlen(prefix)) != 0)
        return NOT_A_CHUNK;
    const char *digits = member->name + strlen(prefix);
    size_t count = strspn(digits, "0123456789");
    return count > 0 && digits[count] == '\0' ? strtoul(digits, NULL, 10) : NOT_A_CHUNK;
}

static int by_chunk_number(const void *left, const void *right) {
    size_t first = chunk_number(left);
    size_t second = chunk_number(right);
    return (first > second) - (first < second);
}

static stackdist_status order_chunks(sd_zip_directory *directory, stackdist_error *error) {
    qsort(directory->members, directory->count, sizeof *directory->members, by_chunk_number);
    for (size_t i = 0; i < directory->count; i++)
        if (chunk_number(&directory->members[i]) != i)
            return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                           "the zip archive has %s where chunk %zu should be",
                           directory->members[i].name, i);
    return STACKDIST_OK;
}

static stackdist_status refuse_several(const sd_zip_directory *directory, stackdist_error *error) {
    char list[MOST_LISTED * (LONGEST_LISTED + 2) + 1] = "";
    for (size_t i = 0, used = 0; i < directory->count && i < MOST_LISTED; i++)
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%.*s", i > 0 ? ", " : "",
                                 LONGEST_LISTED, directory->members[i].name);
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   "this zip archive holds %zu files (%s%s); extract them, or pipe one in with "
                   "unzip -p ARCHIVE NAME",
                   directory->count, list, directory->count > MOST_LISTED ? ", ..." : "");
}

stackdist_status sd_choose_zip_members(sd_zip_directory *directory, stackdist_error *error) {
    if (directory->count == 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "this zip archive holds no file");
    if (directory->count == 1)
        return STACKDIST_OK;
    size_t chunks = 0;
    for (size_t i = 0; i < directory->count; i++) {
        const char *name = directory->members[i].name;
        if (strncmp(name, "xl/workbook.", strlen("xl/workbook.")) == 0 ||
            strcmp(name, "content.xml") == 0)
            return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                           "this is a spreadsheet's workbook; " SD_ADVICE_FOR_A_WORKBOOK);
        chunks += chunk_number(&directory->members[i]) != NOT_A_CHUNK;
    }
    return chunks == directory->count ? order_chunks(directory, error)
                                      : refuse_several(directory, error);
}

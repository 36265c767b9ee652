/* The list of a zip archive's members. */
#ifndef SD_TRACE_BYTES_ZIP_DIRECTORY_H
#define SD_TRACE_BYTES_ZIP_DIRECTORY_H

#include "trace/bytes/source.h"

typedef struct sd_zip_member {
    char *name;
    uint64_t header_offset;
    uint64_t coded_size;
    uint64_t size;
    uint32_t crc;
    unsigned method;
    bool encrypted;
} sd_zip_member;

/* Starts zeroed, and is released even after a failure. */
typedef struct sd_zip_directory {
    sd_zip_member *members;
    size_t count;
    size_t capacity;
} sd_zip_directory;

/* Leaves out folders, and what macOS adds to an archive. */
stackdist_status sd_read_zip_directory(const sd_file_source *archive, sd_zip_directory *directory,
                                       stackdist_error *error);
void sd_release_zip_directory(sd_zip_directory *directory);

/* Where the member's coded bytes start. They all lie within the archive. */
stackdist_status sd_find_zip_data(const sd_file_source *archive, const sd_zip_member *member,
                                  uint64_t *offset, stackdist_error *error);

#endif

/* The entries of a DynamoRIO trace, and their translation into accesses that stand alone. */
#ifndef SD_TRACE_DRMEMTRACE_ENTRIES_H
#define SD_TRACE_DRMEMTRACE_ENTRIES_H

#include "base/key_map.h"
#include "trace/bytes/input.h"

enum { SD_LATEST_DRMEMTRACE_VERSION = 7 };

/* What a file's first entries say. */
typedef struct sd_thread_header {
    size_t entry_size; /* 12, or 8 for a 32-bit program */
    uint64_t version;
    uint64_t thread;
    uint64_t process;
    uint64_t timestamp; /* 0 if none comes before the first reference */
    bool is_aarch64;
    bool is_filtered; /* by the tracer's own cache, or afterwards */
    bool is_core;     /* the file has what one core ran, and not one thread */
} sd_thread_header;

/* Returns whether the input, with SD_SIGNATURE_BYTES in view, starts as such a file does. */
bool sd_read_thread_header(const sd_input *input, sd_thread_header *header);

typedef enum sd_entry_fault {
    SD_SOUND,
    SD_UNKNOWN_ENTRY,
    SD_BAD_BUNDLE,
    SD_PAST_LAST_ADDRESS,
    SD_NO_FOOTER,
} sd_entry_fault;

#define SD_NO_PROCESS UINT64_MAX

/* For a fault, the address is the entry's offset, the processor is the number of its file, and the
 * size is its type. It is read in place, wherever it lies in a chunk. */
typedef struct __attribute__((packed, may_alias)) sd_access {
    uint64_t address;
    uint64_t process;
    uint32_t processor;
    uint16_t size;
    uint8_t operation;
    uint8_t fault;
} sd_access;

/* What the entries so far mean for those to come. */
typedef struct sd_translator {
    sd_thread_header header;
    uint32_t file_number;
    uint64_t thread;
    uint64_t process;
    uint32_t processor;
    sd_key_map processes; /* of the threads, plus one */
    uint64_t instruction; /* the latest one's address */
    uint64_t next_instruction;
    bool starts_chunk; /* whose first timestamp is only a copy */
    uint64_t footer_end;
    uint64_t timestamp;
    bool at_timestamp; /* for the caller to clear */
} sd_translator;

void sd_translator_init(sd_translator *translator, const sd_thread_header *header,
                        uint32_t file_number);
void sd_translator_release(sd_translator *translator);

/* Where accesses go. It may have any alignment. */
typedef struct sd_access_room {
    char *at;
    char *end;
} sd_access_room;

/* One entry gives up to eight accesses. */
static inline bool sd_has_room_for_an_entry(const sd_access_room *room) {
    return (size_t)(room->end - room->at) >= 8 * sizeof(sd_access);
}

/* Consumes the entries in view, until the room is full or one is a timestamp. */
stackdist_status sd_translate(sd_translator *translator, sd_input *input, sd_access_room *room,
                              stackdist_error *error);

/* When no whole entry is left: adds a fault if the file is cut. */
void sd_translate_end(const sd_translator *translator, const sd_input *input, sd_access_room *room);

#endif

/* The formats that the recorder writes. Encoders neither allocate nor lock, since they may run in a
 * signal handler. What they return lasts until the next call. */
#ifndef SD_RECORD_ENCODING_H
#define SD_RECORD_ENCODING_H

#include "trace/formats/sdt_layout.h"

enum { SD_BATCH_REFERENCES = SD_SDT_MOST_REFERENCES };

typedef struct sd_reference {
    uintptr_t address;
    uintptr_t caller;
    uint32_t processor;
    uint8_t size;
    bool writes;
} sd_reference;

/* `at` is NULL after a failure. */
typedef struct sd_encoded {
    const void *at;
    size_t size;
} sd_encoded;

typedef struct sd_encoding {
    sd_encoded (*start)(void); /* optional */
    sd_encoded (*batch)(const sd_reference *references, size_t count);
    sd_encoded (*end)(int signal);
} sd_encoding;

extern const sd_encoding sd_multicpu_encoding, sd_sdt_encoding;

#endif

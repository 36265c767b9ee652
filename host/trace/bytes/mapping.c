#include "trace/bytes/mapping.h"

#include <sys/mman.h>

/* Unmapping interrupts every thread's core, so it is done in large steps. */
enum { FORGET_BYTES = 4 << 20 };

void sd_map_file(const sd_file_source *file, sd_mapping *mapping) {
    /* Standard input may be a file that has been partly read. */
    if (!file->owns_descriptor || file->size == 0)
        return;
    char *data = mmap(NULL, file->size, PROT_READ, MAP_SHARED, file->descriptor, 0);
    if (data == MAP_FAILED)
        return;
    madvise(data, file->size, MADV_SEQUENTIAL);
    *mapping = (sd_mapping){data, file->size, 0};
}

void sd_mapping_forget_before(sd_mapping *mapping, size_t offset) {
    offset -= offset % FORGET_BYTES;
    if (offset > mapping->forgotten)
        munmap(mapping->data + mapping->forgotten, offset - mapping->forgotten);
    mapping->forgotten = offset;
}

void sd_unmap_file(sd_mapping *mapping) {
    if (mapping->data && mapping->size > mapping->forgotten)
        munmap(mapping->data + mapping->forgotten, mapping->size - mapping->forgotten);
}

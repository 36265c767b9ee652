#include "trace/stages/group_names.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/memory.h"
#include "trace/text/names.h"

typedef struct copy {
    char *text;
    size_t length;
} copy;

struct sd_group_names {
    sd_names names; /* the adding thread's; they move as they grow, so the caller gets copies */
    pthread_mutex_t lock;
    copy *copies;
    size_t count;
    size_t capacity;
};

stackdist_status sd_group_names_create(sd_group_names **groups, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*groups, 1, error));
    sd_names_init(&(*groups)->names);
    pthread_mutex_init(&(*groups)->lock, NULL);
    return STACKDIST_OK;
}

void sd_group_names_destroy(sd_group_names *groups) {
    if (!groups)
        return;
    for (size_t i = 0; i < groups->count; i++)
        free(groups->copies[i].text);
    free(groups->copies);
    sd_names_release(&groups->names);
    pthread_mutex_destroy(&groups->lock);
    free(groups);
}

static stackdist_status add_copy(sd_group_names *groups, stackdist_error *error) {
    sd_name name = sd_name_numbered(&groups->names, (uint32_t)groups->count + 1);
    char *text = NULL;
    SD_TRY(SD_RESERVE(groups->copies, groups->capacity, groups->count + 1, error));
    SD_TRY(SD_ALLOCATE(text, name.length + 1, error));
    groups->copies[groups->count++] = (copy){memcpy(text, name.bytes, name.length), name.length};
    return STACKDIST_OK;
}

stackdist_status sd_number_group(sd_group_names *groups, sd_span name, uint32_t *group,
                                 stackdist_error *error) {
    uint64_t key = 0;
    SD_TRY(sd_name_key(&groups->names, (sd_name){SD_NAME_TEXT, name.at, sd_length(name)}, &key,
                       error));
    *group = (uint32_t)key - 1;
    if (*group < groups->count)
        return STACKDIST_OK;
    pthread_mutex_lock(&groups->lock);
    stackdist_status status = add_copy(groups, error);
    pthread_mutex_unlock(&groups->lock);
    return status;
}

const char *sd_group_name(sd_group_names *groups, uint32_t group, size_t *length) {
    pthread_mutex_lock(&groups->lock);
    copy found = group < groups->count ? groups->copies[group] : (copy){NULL, 0};
    pthread_mutex_unlock(&groups->lock);
    *length = found.length;
    return found.text;
}

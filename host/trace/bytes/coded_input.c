#include "trace/bytes/coded_input.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"

size_t sd_coded_peek(sd_coded_input *coded, size_t wanted, const char **bytes) {
    size_t returned = SD_MIN(sd_coded_returned(coded), wanted);
    if (coded->failure.status == STACKDIST_OK)
        coded->failure.status = sd_input_need(&coded->input, wanted - returned, &coded->failure);
    size_t fresh = SD_MIN(sd_input_available(&coded->input), wanted - returned);
    *bytes = coded->input.at;
    if (returned > 0) {
        memcpy(coded->returned + coded->returned_end, coded->input.at, fresh);
        *bytes = coded->returned + coded->returned_at;
    }
    return returned + fresh;
}

void sd_coded_consume(sd_coded_input *coded, size_t count) {
    size_t returned = SD_MIN(sd_coded_returned(coded), count);
    coded->returned_at += returned;
    coded->input.at += count - returned;
}

stackdist_status sd_coded_return(sd_coded_input *coded, size_t count, char **room,
                                 stackdist_error *error) {
    free(coded->returned);
    SD_TRY(SD_ALLOCATE(coded->returned, count + 2 * (size_t)SD_STEP_BYTES, error));
    coded->returned_at = 0;
    coded->returned_end = count;
    *room = coded->returned;
    return STACKDIST_OK;
}

void sd_coded_close(sd_coded_input *coded) {
    sd_input_close(&coded->input);
    free(coded->returned);
}

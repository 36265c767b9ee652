#include "run/column_spool.h"

#include <unistd.h>

#include "trace/bytes/spool.h"

typedef struct batch_header {
    uint64_t count;
    uint64_t bytes;
    sd_column_set columns;
} batch_header;

static size_t padded(size_t count, size_t width) {
    return sd_round_up(count * width, sizeof(uint64_t));
}

stackdist_status sd_column_spool_start(sd_column_spool *spool, stackdist_error *error) {
    int descriptor = -1;
    SD_TRY(sd_open_temporary(&descriptor, error));
    spool->file = fdopen(descriptor, "w+");
    if (spool->file)
        return STACKDIST_OK;
    close(descriptor);
    return sd_fail_temporary(error);
}

static void write_column(FILE *file, const void *column, size_t count, size_t width) {
    static const uint64_t zeros = 0;
    if (!column)
        return;
    fwrite(column, width, count, file);
    fwrite(&zeros, 1, padded(count, width) - count * width, file);
}

stackdist_status sd_column_spool_add(sd_column_spool *spool, const sd_columns *columns,
                                     stackdist_error *error) {
    batch_header header = {.count = columns->count};
#define DESCRIBE(type, field, column)                                                              \
    header.columns.column = columns->column;                                                       \
    header.bytes += header.columns.column * padded(columns->count, sizeof(type));
    SD_COLUMNS(DESCRIBE)
    fwrite(&header, sizeof header, 1, spool->file);
#define WRITE(type, field, column)                                                                 \
    write_column(spool->file, columns->column, columns->count, sizeof(type));
    SD_COLUMNS(WRITE)
    return ferror(spool->file) ? sd_fail_temporary(error) : STACKDIST_OK;
}

stackdist_status sd_column_spool_rewind(sd_column_spool *spool, stackdist_error *error) {
    return fflush(spool->file) == 0 && fseek(spool->file, 0, SEEK_SET) == 0
               ? STACKDIST_OK
               : sd_fail_temporary(error);
}

static void *take_column(char **at, bool is_there, size_t count, size_t width) {
    char *column = is_there ? *at : NULL;
    *at += is_there ? padded(count, width) : 0;
    return column;
}

stackdist_status sd_column_spool_next(sd_column_spool *spool, sd_columns *columns,
                                      stackdist_error *error) {
    batch_header header;
    *columns = (sd_columns){0};
    if (fread(&header, sizeof header, 1, spool->file) != 1)
        return ferror(spool->file) ? sd_fail_temporary(error) : STACKDIST_OK;
    SD_TRY(sd_pages_grow(&spool->batch, header.bytes, error));
    char *at = spool->batch.data;
    if (fread(at, 1, header.bytes, spool->file) != header.bytes)
        return sd_fail_temporary(error);
    columns->count = header.count;
#define PLACE(type, field, column)                                                                 \
    columns->column = take_column(&at, header.columns.column, header.count, sizeof(type));
    SD_COLUMNS(PLACE)
    return STACKDIST_OK;
}

void sd_column_spool_release(sd_column_spool *spool) {
    if (spool->file)
        fclose(spool->file);
    sd_pages_release(&spool->batch);
    *spool = (sd_column_spool){0};
}

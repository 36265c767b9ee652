/* A packed name is its kind, its length and its bytes. A packed key is its volume, if the trace has
 * volumes, and then its name; a plain number is a name of a kind of its own. A volume is its parts,
 * outermost first, and a name of no length to end them. */
#include "trace/stages/identity.h"

#include "base/memory.h"
#include "trace/records/parser.h"

enum { PLAIN_NUMBER = SD_NAME_BLOCK + 1 };

stackdist_status sd_bytes_append(sd_bytes *bytes, const void *data, size_t length,
                                 stackdist_error *error) {
    SD_TRY(SD_RESERVE(bytes->data, bytes->capacity, bytes->length + length + 1, error));
    if (length > 0)
        memcpy(bytes->data + bytes->length, data, length);
    bytes->length += length;
    return STACKDIST_OK;
}

static stackdist_status pack_name(int kind, const void *data, size_t length, sd_bytes *packed,
                                  stackdist_error *error) {
    uint32_t head = (uint32_t)kind | (uint32_t)length << 8;
    SD_TRY(sd_bytes_append(packed, &head, sizeof head, error));
    return sd_bytes_append(packed, data, length, error);
}

static sd_span unpack_name(const char **packed, int *kind) {
    uint32_t head = 0;
    memcpy(&head, *packed, sizeof head);
    *kind = (int)(head & 0xff);
    sd_span name = {*packed + sizeof head, *packed + sizeof head + (head >> 8)};
    *packed = name.end;
    return name;
}

static stackdist_status pack_volume(const sd_key_space *space, uint32_t volume, sd_bytes *packed,
                                    stackdist_error *error) {
    if (volume == SD_NO_PARENT)
        return STACKDIST_OK;
    uint32_t parent = 0;
    sd_span name = sd_volume_name(&space->volumes, volume, &parent);
    SD_TRY(pack_volume(space, parent, packed, error));
    return pack_name(SD_NAME_TEXT, name.at, sd_length(name), packed, error);
}

static stackdist_status pack_key(const sd_key_space *space, const sd_dialect *dialect, uint64_t key,
                                 sd_bytes *packed, stackdist_error *error) {
    if (dialect->columns.volumes) {
        uint32_t volume = sd_split_volume(space, &key);
        SD_TRY(pack_volume(space, volume, packed, error));
        SD_TRY(pack_name(SD_NAME_TEXT, NULL, 0, packed, error));
    }
    if (!sd_is_name_key(key) || !dialect->columns.strings)
        return pack_name(PLAIN_NUMBER, &key, sizeof key, packed, error);
    sd_name name = sd_name_numbered(&space->names, (uint32_t)key);
    return pack_name((int)name.kind, name.bytes, name.length, packed, error);
}

stackdist_status sd_pack_keys(const sd_key_space *space, const sd_dialect *dialect,
                              const uint64_t *keys, size_t count, sd_bytes *packed,
                              stackdist_error *error) {
    bool plain = space->names.count == 0 && !dialect->columns.volumes;
    SD_TRY(sd_bytes_append(packed, &plain, 1, error));
    if (plain)
        return sd_bytes_append(packed, keys, count * sizeof *keys, error);
    for (size_t i = 0; i < count; i++)
        SD_TRY(pack_key(space, dialect, keys[i], packed, error));
    return STACKDIST_OK;
}

static stackdist_status unpack_key(sd_key_space *space, const sd_dialect *dialect,
                                   const char **packed, uint64_t *key, stackdist_error *error) {
    int kind = 0;
    uint32_t volume = SD_NO_PARENT;
    sd_span name = unpack_name(packed, &kind);
    for (; dialect->columns.volumes && name.at < name.end; name = unpack_name(packed, &kind))
        SD_TRY(sd_find_volume(&space->volumes, volume, name, &volume, error));
    if (dialect->columns.volumes)
        name = unpack_name(packed, &kind);
    if (kind == PLAIN_NUMBER) {
        memcpy(key, name.at, sizeof *key);
    } else {
        SD_TRY(sd_name_key(&space->names, (sd_name){(sd_name_kind)kind, name.at, sd_length(name)},
                           key, error));
    }
    return dialect->columns.volumes ? sd_join_volume(space, volume, key, error) : STACKDIST_OK;
}

stackdist_status sd_unpack_keys(sd_key_space *space, const sd_dialect *dialect, const char *packed,
                                uint64_t *keys, size_t count, stackdist_error *error) {
    if (*packed++) {
        if (count > 0)
            memcpy(keys, packed, count * sizeof *keys);
        return STACKDIST_OK;
    }
    for (size_t i = 0; i < count; i++)
        SD_TRY(unpack_key(space, dialect, &packed, &keys[i], error));
    return STACKDIST_OK;
}

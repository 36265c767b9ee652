/* A packed name is its kind, its length and its bytes. A packed key is its volume, if the trace has
 * volumes, and then its name; a plain number is a name of a kind of its own. A volume is its parts,
 * outermost first, and a name of no length to end them. */
#include "trace/records/identity.h"

#include "base/memory.h"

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

static stackdist_status pack_volume(const sd_sink *sink, uint32_t volume, sd_bytes *packed,
                                    stackdist_error *error) {
    if (volume == SD_NO_PARENT)
        return STACKDIST_OK;
    sd_name name = sd_name_numbered(&sink->volumes, volume + 1);
    uint32_t parent = 0;
    memcpy(&parent, name.bytes, sizeof parent);
    SD_TRY(pack_volume(sink, parent, packed, error));
    return pack_name(SD_NAME_TEXT, name.bytes + sizeof parent, name.length - sizeof parent, packed,
                     error);
}

static stackdist_status pack_key(const sd_sink *sink, uint64_t key, sd_bytes *packed,
                                 stackdist_error *error) {
    if (sink->has_volumes) {
        uint32_t volume = sd_split_block_key(sink, &key);
        SD_TRY(pack_volume(sink, volume, packed, error));
        SD_TRY(pack_name(SD_NAME_TEXT, NULL, 0, packed, error));
    }
    if (!sd_is_name_key(key) || !sink->has_tokens)
        return pack_name(PLAIN_NUMBER, &key, sizeof key, packed, error);
    sd_name name = sd_name_numbered(&sink->names, (uint32_t)key);
    return pack_name((int)name.kind, name.bytes, name.length, packed, error);
}

stackdist_status sd_pack_keys(const sd_sink *sink, const uint64_t *keys, size_t count,
                              sd_bytes *packed, stackdist_error *error) {
    bool plain = sink->names.count == 0 && !sink->has_volumes;
    SD_TRY(sd_bytes_append(packed, &plain, 1, error));
    if (plain)
        return sd_bytes_append(packed, keys, count * sizeof *keys, error);
    for (size_t i = 0; i < count; i++)
        SD_TRY(pack_key(sink, keys[i], packed, error));
    return STACKDIST_OK;
}

static stackdist_status unpack_key(sd_sink *sink, const char **packed, uint64_t *key,
                                   stackdist_error *error) {
    int kind = 0;
    uint32_t volume = SD_NO_PARENT;
    sd_span name = unpack_name(packed, &kind);
    for (; sink->has_volumes && name.at < name.end; name = unpack_name(packed, &kind))
        SD_TRY(sd_volume_number(sink, volume, name, &volume, error));
    if (sink->has_volumes)
        name = unpack_name(packed, &kind);
    if (kind == PLAIN_NUMBER) {
        memcpy(key, name.at, sizeof *key);
    } else {
        sink->has_tokens = true;
        SD_TRY(sd_name_key(&sink->names, (sd_name_kind)kind, name.at, sd_length(name), key, error));
    }
    return sink->has_volumes ? sd_block_key(sink, volume, *key, key, error) : STACKDIST_OK;
}

stackdist_status sd_unpack_keys(sd_sink *sink, const char *packed, uint64_t *keys, size_t count,
                                stackdist_error *error) {
    if (*packed++) {
        if (count > 0)
            memcpy(keys, packed, count * sizeof *keys);
        return STACKDIST_OK;
    }
    for (size_t i = 0; i < count; i++)
        SD_TRY(unpack_key(sink, &packed, &keys[i], error));
    return STACKDIST_OK;
}

void sd_hand_over_names(sd_sink *to, sd_sink *from) {
    sd_names no_names = to->names;
    sd_names no_volumes = to->volumes;
    to->names = from->names;
    to->volumes = from->volumes;
    to->has_tokens = from->has_tokens;
    from->names = no_names;
    from->volumes = no_volumes;
    from->recent_volumes = (sd_memo){0};
}

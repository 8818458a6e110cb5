/* XXH64 with the seed 0, as xxHash specifies it. It is the checksum of a model file, and base R lacks it. */
#include <stddef.h>
#include <stdint.h>

static const uint64_t prime1 = 0x9E3779B185EBCA87u, prime2 = 0xC2B2AE3D27D4EB4Fu, prime3 = 0x165667B19E3779F9u,
                      prime4 = 0x85EBCA77C2B2AE63u, prime5 = 0x27D4EB2F165667C5u;

enum { LANES = 4, WORD = 8, HALF_WORD = 4, STRIPE = LANES * WORD };

static uint64_t rotated(uint64_t value, int bits) { return value << bits | value >> (64 - bits); }

static uint64_t little_endian(const unsigned char *bytes, int count) {
    uint64_t value = 0;
    while (count-- > 0) value = value << 8 | bytes[count];
    return value;
}

static uint64_t mixed(uint64_t lane, uint64_t word) { return rotated(lane + word * prime2, 31) * prime1; }

static uint64_t hash_of_stripes(const unsigned char *bytes, size_t stripes) {
    uint64_t lanes[LANES] = {prime1 + prime2, prime2, 0, 0 - prime1};
    for (size_t word = 0; word < stripes * LANES; word++) {
        lanes[word % LANES] = mixed(lanes[word % LANES], little_endian(bytes + word * WORD, WORD));
    }
    uint64_t hash = rotated(lanes[0], 1) + rotated(lanes[1], 7) + rotated(lanes[2], 12) + rotated(lanes[3], 18);
    for (int k = 0; k < LANES; k++) hash = (hash ^ mixed(0, lanes[k])) * prime1 + prime4;
    return hash;
}

uint64_t model_checksum(const unsigned char *bytes, size_t length) {
    uint64_t hash = (length < STRIPE ? prime5 : hash_of_stripes(bytes, length / STRIPE)) + length;
    size_t at = length - length % STRIPE;
    for (; at + WORD <= length; at += WORD) {
        hash = rotated(hash ^ mixed(0, little_endian(bytes + at, WORD)), 27) * prime1 + prime4;
    }
    for (; at + HALF_WORD <= length; at += HALF_WORD) {
        hash = rotated(hash ^ little_endian(bytes + at, HALF_WORD) * prime1, 23) * prime2 + prime3;
    }
    for (; at < length; at++) hash = rotated(hash ^ bytes[at] * prime5, 11) * prime1;
    hash = (hash ^ hash >> 33) * prime2;
    hash = (hash ^ hash >> 29) * prime3;
    return hash ^ hash >> 32;
}

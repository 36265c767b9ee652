/* Builds an inverted index of made-up documents and queries it, so that many lines miss the cache,
 * each in its own way. */
#include <stdint.h>
#include <stdio.h>

enum { WORDS = 4096, POSTINGS = 20000, DOCUMENTS = 3000, QUERIES = 4000 };

typedef struct posting {
    uint32_t document;
    uint32_t next;
} posting;

static uint64_t text[POSTINGS];
static uint32_t first[WORDS];
static uint64_t counts[WORDS];
static posting postings[POSTINGS + 1];
static uint64_t lengths[DOCUMENTS];
static double scores[DOCUMENTS];
static double weights[WORDS];

static uint64_t next_random(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return *state >> 33;
}

static void build_index(uint64_t *state) {
    for (uint32_t i = 0; i < POSTINGS; i++)
        text[i] = next_random(state) % WORDS;
    for (uint32_t i = 0; i < POSTINGS; i++) {
        uint64_t word = text[POSTINGS - 1 - i];
        uint32_t document = (uint32_t)(next_random(state) % DOCUMENTS);
        uint32_t next = first[word];
        postings[i + 1] = (posting){document, next};
        first[word] = i + 1;
        counts[word]++;
        lengths[document]++;
    }
    for (uint32_t word = 0; word < WORDS; word++)
        weights[word] = 1.0 / (double)(1 + counts[word]);
}

static void query(uint64_t word) {
    double weight = weights[word];
    uint32_t at = first[word];
    while (at) {
        uint32_t document = postings[at].document;
        double length = (double)lengths[document];
        scores[document] += weight / length;
        at = postings[at].next;
    }
}

int main(void) {
    uint64_t state = 1;
    build_index(&state);
    for (int i = 0; i < QUERIES; i++)
        query(next_random(&state) % WORDS);
    printf("%f\n", scores[0]);
    return 0;
}

// Prints where an array lies, and copies its first half to its second as AVX vectors.
#include <cstdio>
#include <immintrin.h>

alignas(64) double numbers[16];

int main() {
    std::printf("%lu\n", reinterpret_cast<unsigned long>(numbers));
    for (int i = 0; i < 8; i += 4)
        _mm256_store_pd(numbers + 8 + i, _mm256_loadu_pd(numbers + i));
}

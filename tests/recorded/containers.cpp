// Prints where an array lies. Two threads in turn fill it and copy it, through the C++ library.
#include <algorithm>
#include <cstdio>
#include <thread>

alignas(64) char bytes[128];

int main() {
    std::printf("%lu\n", reinterpret_cast<unsigned long>(bytes));
    std::thread([] { std::fill(bytes, bytes + 64, 'x'); }).join();
    std::thread([] { std::copy(bytes, bytes + 64, bytes + 64); }).join();
}

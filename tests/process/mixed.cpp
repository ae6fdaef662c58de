// C++ is not rewritten, but shares the heap with the C of library.c.
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>

extern "C" {
char *library_make(std::size_t size);
void library_free(char *block);
}

using Owner = std::unique_ptr<char, decltype(&std::free)>;

static Owner global(library_make(10), std::free);

struct alignas(256) Aligned {
    char bytes[256];
};

static void work()
{
    thread_local Owner own(library_make(20), std::free);
    std::map<int, std::string> names;
    for (int i = 0; i < 100; i++)
        names[i] = std::string(i, 'x');
    library_free(static_cast<char *>(std::malloc(30)));
    if (reinterpret_cast<std::uintptr_t>(std::make_unique<Aligned>().get()) % 256 != 0)
        std::abort();
}

int main(int argc, char **)
{
    if (argc > 1) {
        volatile char *bytes = new char[10];
        bytes[argc + 8] = 1;
        delete[] bytes;
    }
    std::thread thread(work);
    work();
    thread.join();
    try {
        ::operator delete(::operator new(PTRDIFF_MAX - argc));
    } catch (const std::bad_alloc &) {
        std::cout << "caught\n";
    }
    return 0;
}

/// A library to preload, which makes the disk fail at a chosen moment. It counts the calls that change what lies under
/// FAILING_DISK_FOLDER. Call number FAILING_DISK_KILL kills the process; from call number FAILING_DISK_FULL on, the
/// disk is full. A write that is struck gets half its bytes out first. FAILING_DISK_COUNT names a file for the final
/// count.
#include <dlfcn.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <string>

namespace {

long number_in(const char* variable) {
    const char* const text = std::getenv(variable);
    return text == nullptr ? -1 : std::atol(text);
}

long calls = 0;

[[gnu::destructor]] void report_calls() {
    if (const char* const path = std::getenv("FAILING_DISK_COUNT"); path != nullptr && calls > 0)
        std::ofstream(path) << calls;
}

bool is_watched(const char* path) {
    const char* const folder = std::getenv("FAILING_DISK_FOLDER");
    return folder != nullptr && std::string_view(path).starts_with(folder);
}

bool is_watched(int file) {
    std::array<char, 4096> path{};
    const std::string link = "/proc/self/fd/" + std::to_string(file);
    return readlink(link.c_str(), path.data(), path.size() - 1) > 0 && is_watched(path.data());
}

/// Counts a call that needs no room.
void count() {
    if (++calls == number_in("FAILING_DISK_KILL")) std::raise(SIGKILL);
}

template <class Write>
ssize_t count_write(int file, std::size_t size, Write write_some) {
    if (!is_watched(file)) return write_some(size);
    const long full = number_in("FAILING_DISK_FULL");
    if (calls + 1 == number_in("FAILING_DISK_KILL")) write_some(size / 2);
    count();
    if (full < 0 || calls < full) return write_some(size);
    if (calls == full && size > 1) return write_some(size / 2);
    errno = ENOSPC;
    return -1;
}

template <class Function>
Function* of_system(Function& /*own*/, const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

ssize_t write(int file, const void* bytes, std::size_t size) {
    return count_write(file, size, [&](std::size_t some) { return of_system(write, "write")(file, bytes, some); });
}

ssize_t pwrite(int file, const void* bytes, std::size_t size, off_t at) {
    return count_write(file, size,
                       [&](std::size_t some) { return of_system(pwrite, "pwrite")(file, bytes, some, at); });
}

ssize_t pwrite64(int file, const void* bytes, std::size_t size, off64_t at) { return pwrite(file, bytes, size, at); }

int fsync(int file) {
    if (is_watched(file)) count();
    return of_system(fsync, "fsync")(file);
}

int rename(const char* from, const char* to) noexcept {
    if (is_watched(from)) count();
    return of_system(rename, "rename")(from, to);
}

int remove(const char* path) noexcept {
    if (is_watched(path)) count();
    return of_system(remove, "remove")(path);
}
}
#pragma GCC visibility pop

#include "storage/atomic_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "base/error.hpp"

namespace periastron {

namespace fs = std::filesystem;

Descriptor::Descriptor(fs::path path, int flags)
    : path_(std::move(path)), handle_(::open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
    if (handle_ < 0) fail();
}

Descriptor::~Descriptor() { ::close(handle_); }

void Descriptor::fail() const { throw StorageError("cannot write {}: {}", path_.string(), std::strerror(errno)); }

void Descriptor::write(std::string_view bytes) const {
    while (!bytes.empty()) {
        const ssize_t written = ::write(handle_, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) fail();
        if (written > 0) bytes.remove_prefix(written);
    }
}

void Descriptor::write_at(std::uintmax_t offset, std::string_view bytes) const {
    if (::lseek(handle_, static_cast<off_t>(offset), SEEK_SET) < 0) fail();
    write(bytes);
}

void Descriptor::truncate(std::uintmax_t size) const {
    if (::ftruncate(handle_, static_cast<off_t>(size)) != 0) fail();
}

void Descriptor::flush_to_disk() const {
    // Some file systems cannot flush a folder, and say so with EINVAL.
    if (::fsync(handle_) != 0 && errno != EINVAL) fail();
}

bool Descriptor::try_lock() const {
    // A file system without locks, as on some clusters, must not stop a run.
    return ::flock(handle_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void write_atomically(const fs::path& path, const std::function<void(const fs::path&)>& write,
                      const fs::path& previous) {
    const fs::path partial = path.string() + std::string(partial_suffix);
    try {
        write(partial);
        Descriptor(partial, O_RDONLY).flush_to_disk();
    } catch (...) {
        std::error_code ignored;
        fs::remove(partial, ignored);
        throw;
    }
    if (!previous.empty() && fs::exists(path)) fs::rename(path, previous);
    fs::rename(partial, path);
    Descriptor(fs::absolute(path).parent_path(), O_RDONLY).flush_to_disk();
}

void write_text_atomically(const fs::path& path, std::string_view text) {
    write_atomically(path,
                     [&](const fs::path& partial) { Descriptor(partial, O_WRONLY | O_CREAT | O_TRUNC).write(text); });
}

}  // namespace periastron

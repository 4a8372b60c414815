/// Writing so that a file with its final name is always whole.
#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

namespace periastron {

/// The ending of a file that is still being written.
inline constexpr std::string_view partial_suffix = ".partial";

/// Lets `write` fill a temporary file, flushes that to the disk and gives it the final name. If `previous` is given,
/// the file that had the name is kept there.
void write_atomically(const std::filesystem::path& path, const std::function<void(const std::filesystem::path&)>& write,
                      const std::filesystem::path& previous = {});

void write_text_atomically(const std::filesystem::path& path, std::string_view text);

/// An open file descriptor whose every failure is a StorageError naming the file and the cause.
class Descriptor {
public:
    Descriptor(std::filesystem::path path, int flags);
    ~Descriptor();
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;

    void write(std::string_view bytes) const;
    void write_at(std::uintmax_t offset, std::string_view bytes) const;
    void truncate(std::uintmax_t size) const;
    void flush_to_disk() const;
    /// Takes a lock that ends with this process. False if another process holds it.
    [[nodiscard]] bool try_lock() const;

private:
    [[noreturn]] void fail() const;

    std::filesystem::path path_;
    int handle_;
};

}  // namespace periastron

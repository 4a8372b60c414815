#include "storage/joint_file.hpp"

#include <array>

#include "ranks/ranks.hpp"
#include "storage/atomic_file.hpp"

namespace periastron {

void JointFile::write(const std::filesystem::path& path, Hdf5File::Mode mode,
                      const std::function<void(const JointFile&)>& fill, const std::filesystem::path& previous) {
    const auto write_partial = [&](const std::filesystem::path& partial) {
        Hdf5File file(partial, mode);
        fill(JointFile(&file));
        ranks::wait_for_all();  // a file that a failure has left incomplete must not get its name
        file.close();
    };
    if (ranks::is_first()) {
        write_atomically(path, write_partial, previous);
    } else {
        fill(JointFile(nullptr));
        ranks::wait_for_all();
    }
    ranks::wait_for_all();
}

void JointFile::funnel(std::span<const std::byte> own, std::size_t row_size,
                       const std::function<void(std::uint64_t)>& create,
                       const std::function<void(const std::byte*, std::uint64_t, std::size_t)>& append) {
    constexpr std::size_t part_rows = 1 << 18;
    const auto sizes = ranks::gather(std::vector{own.size()});
    if (!ranks::is_first()) {
        while (!own.empty()) {
            const auto part = own.first(std::min(own.size(), part_rows * row_size));
            ranks::Swap(std::array{ranks::Message{.rank = 0, .out = part}}).finish();
            own = own.subspan(part.size());
        }
        return;
    }

    std::uint64_t bytes = 0;
    for (const auto& size : sizes) bytes += size[0];
    create(bytes / row_size);
    std::uint64_t rows = own.size() / row_size;
    append(own.data(), 0, rows);
    std::vector<std::byte> part;
    for (int rank = 1; rank < ranks::count(); ++rank) {
        for (std::size_t left = sizes[rank][0]; left > 0; left -= part.size()) {
            part.resize(std::min(left, part_rows * row_size));
            ranks::Swap(std::array{ranks::Message{.rank = rank, .in = part}}).finish();
            append(part.data(), rows, part.size() / row_size);
            rows += part.size() / row_size;
        }
    }
}

}  // namespace periastron

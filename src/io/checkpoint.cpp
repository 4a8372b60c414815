#include "io/checkpoint.hpp"

#include "base/error.hpp"
#include "io/format.hpp"
#include "storage/atomic_file.hpp"

namespace periastron {

void write_checkpoint(const std::filesystem::path& path, std::string parameters, const Transfer& transfer,
                      const std::filesystem::path& previous) {
    const auto write = [&](const std::filesystem::path& partial) {
        Hdf5File file(partial, Hdf5File::Mode::create_with_checksums);
        stamp(file);
        const Archive archive(file, Archive::Direction::save);
        archive.section("Header")("Parameters", parameters);
        transfer(archive);
        file.close();
    };
    write_atomically(path, write, previous);
}

void read_checkpoint(const std::filesystem::path& path, const Transfer& transfer) {
    Hdf5File file(path, Hdf5File::Mode::read);
    if (format_of(file) == 0) throw StorageError("{} is not a checkpoint of Periastron", path.string());
    transfer(Archive(file, Archive::Direction::restore));
}

std::string checkpoint_parameters(const std::filesystem::path& path) {
    std::string parameters;
    read_checkpoint(path, [&](const Archive& archive) { archive.section("Header")("Parameters", parameters); });
    return parameters;
}

}  // namespace periastron

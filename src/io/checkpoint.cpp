#include "io/checkpoint.hpp"

#include "base/error.hpp"
#include "io/format.hpp"

namespace periastron {

void write_checkpoint(const std::filesystem::path& path, std::string parameters, const Transfer& transfer,
                      const std::filesystem::path& previous) {
    const auto fill = [&](const JointFile& file) {
        file.once(stamp);
        const Archive archive = Archive::saving_to(file);
        archive.section("Header")("Parameters", parameters);
        transfer(archive);
    };
    JointFile::write(path, Hdf5File::Mode::create_with_checksums, fill, previous);
}

void read_checkpoint(const std::filesystem::path& path, const Transfer& transfer) {
    const Hdf5File file(path, Hdf5File::Mode::read);
    if (format_of(file) == 0) throw StorageError("{} is not a checkpoint of Periastron", path.string());
    transfer(Archive::restoring_from(file));
}

std::string checkpoint_parameters(const std::filesystem::path& path) {
    std::string parameters;
    read_checkpoint(path, [&](const Archive& archive) { archive.section("Header")("Parameters", parameters); });
    return parameters;
}

}  // namespace periastron

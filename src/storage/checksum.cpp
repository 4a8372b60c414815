#include "storage/checksum.hpp"

#include <boost/crc.hpp>
#include <fstream>

#include "base/error.hpp"

namespace periastron {

std::uint32_t checksum_of(const std::vector<std::filesystem::path>& files) {
    boost::crc_32_type sum;
    std::vector<char> block(1 << 16);
    for (const std::filesystem::path& path : files) {
        std::ifstream file(path, std::ios::binary);
        while (file) sum.process_bytes(block.data(), file.read(block.data(), std::ssize(block)).gcount());
        if (file.bad()) throw InputError("cannot read {}", path.string());
    }
    return sum.checksum();
}

}  // namespace periastron

/// An XDMF 2 index, which shows a run's snapshots to ParaView and VisIt as one series in time.
#pragma once

#include <optional>

#include "io/run_folder.hpp"

namespace periastron {

class XdmfIndex {
public:
    /// Writes the index of those of the first `count` snapshots that are in the folder. After the first call it
    /// only adds to the file.
    void write(const RunFolder& folder, std::uint64_t count);

private:
    std::uint64_t count_ = 0;
    std::optional<std::uintmax_t> bytes_;
};

}  // namespace periastron

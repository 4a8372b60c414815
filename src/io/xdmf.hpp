/// An XDMF 2 index, which shows a run's snapshots to ParaView and VisIt as one series in time.
#pragma once

#include <string>
#include <vector>

#include "io/run_folder.hpp"

namespace periastron {

class XdmfIndex {
public:
    /// Writes the index of those of the first `count` snapshots that are in the folder.
    void write(const RunFolder& folder, std::uint64_t count);

private:
    std::vector<std::string> grids_;
};

}  // namespace periastron

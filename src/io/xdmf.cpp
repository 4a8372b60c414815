#include "io/xdmf.hpp"

#include <fcntl.h>

#include "base/error.hpp"
#include "particles/field.hpp"
#include "storage/hdf5.hpp"

namespace periastron {
namespace {

constexpr std::string_view index_opening = R"(<?xml version="1.0"?>
<Xdmf Version="2.2"><Domain>
 <Grid Name="run" GridType="Collection" CollectionType="Temporal">
)";
constexpr std::string_view index_closing = " </Grid>\n</Domain></Xdmf>\n";

std::string data_item(const Hdf5File& file, const FieldInfo& field, std::uint64_t count) {
    return fmt::format(
        R"(<DataItem Dimensions="{}{}" NumberType="{}" Precision="8" Format="HDF">{}:/PartType0/{}</DataItem>)", count,
        field.components() == 3 ? " 3" : "",
        std::holds_alternative<std::vector<std::uint64_t>>(field.prototype) ? "Int" : "Float",
        file.path().filename().string(), field.dataset);
}

/// One coordinate with the snapshot's shift undone, so that the gas does not jump when the frame grows.
std::string coordinate(const Hdf5File& file, int axis, std::uint64_t count) {
    const double shift = file.read_attribute("/Header", "Shift").at(axis);
    return fmt::format(R"(    <DataItem ItemType="Function" Dimensions="{0}" Function="$0 {1} {2:.17f}">
     <DataItem ItemType="HyperSlab" Dimensions="{0} 1">
      <DataItem Dimensions="3 2" NumberType="Int" Format="XML">0 {3} 1 1 {0} 1</DataItem>
      {4}
     </DataItem>
    </DataItem>
)",
                       count, shift < 0 ? '+' : '-', std::abs(shift), axis, data_item(file, field::position, count));
}

std::string grid(const std::filesystem::path& snapshot) {
    const Hdf5File file(snapshot, Hdf5File::Mode::read);
    const std::uint64_t count = file.shape("/PartType0/Coordinates").at(0);
    std::string text = fmt::format(R"(  <Grid Name="gas" GridType="Uniform">
   <Time Value="{}"/>
   <Topology TopologyType="Polyvertex" NumberOfElements="{}" NodesPerElement="1"/>
   <Geometry GeometryType="X_Y_Z">
{}{}{}   </Geometry>
)",
                                   file.read_attribute("/Header", "Time")[0], count, coordinate(file, 0, count),
                                   coordinate(file, 1, count), coordinate(file, 2, count));
    for (const FieldInfo* field : all_fields()) {
        if (field->dataset.empty() || field == &field::position ||
            !file.has("/PartType0/" + std::string(field->dataset)))
            continue;
        text +=
            fmt::format(R"(   <Attribute Name="{}" AttributeType="{}" Center="Node">
    {}
   </Attribute>
)",
                        field->dataset, field->components() == 3 ? "Vector" : "Scalar", data_item(file, *field, count));
    }
    return text + "  </Grid>\n";
}

}  // namespace

void XdmfIndex::write(const RunFolder& folder, std::uint64_t count) {
    std::error_code absent;
    const bool can_grow = count_ < count && std::filesystem::file_size(folder.index(), absent) == bytes_;
    std::string text = can_grow ? "" : std::string(index_opening);
    for (std::uint64_t i = can_grow ? count_ : 0; i < count; ++i) {
        try {
            text += grid(folder.snapshot(i));
        } catch (const StorageError&) {
            continue;  // the user may have moved an early snapshot away
        }
    }
    text += index_closing;
    const std::uintmax_t start = can_grow ? *bytes_ - index_closing.size() : 0;
    can_grow ? Descriptor(folder.index(), O_WRONLY).write_at(start, text) : write_text_atomically(folder.index(), text);
    count_ = count;
    bytes_ = start + text.size();
}

}  // namespace periastron

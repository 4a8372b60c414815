#include "io/xdmf.hpp"

#include "base/error.hpp"
#include "particles/field.hpp"
#include "storage/hdf5.hpp"

namespace periastron {
namespace {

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
    grids_.resize(count);
    std::string text = R"(<?xml version="1.0"?>
<Xdmf Version="2.2"><Domain>
 <Grid Name="run" GridType="Collection" CollectionType="Temporal">
)";
    for (std::uint64_t i = 0; i < count; ++i) {
        try {
            if (grids_[i].empty()) grids_[i] = grid(folder.snapshot(i));
        } catch (const StorageError&) {
            continue;  // the user may have moved an early snapshot away
        }
        text += grids_[i];
    }
    write_text_atomically(folder.index(), text + " </Grid>\n</Domain></Xdmf>\n");
}

}  // namespace periastron

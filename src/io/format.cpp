#include "io/format.hpp"

#include "base/error.hpp"

namespace periastron {

std::string program_version() { return PERIASTRON_VERSION; }

void stamp(Hdf5File& file) {
    file.write_text_attribute("/Header", "GeneratedBy", "Periastron " + program_version());
    file.write_attribute<std::int32_t>("/Header", "FormatVersion", {format_version});
}

int format_of(const Hdf5File& file) {
    if (!file.has_attribute("/Header", "GeneratedBy") || !file.has_attribute("/Header", "FormatVersion")) return 0;
    const std::string writer = file.read_text_attribute("/Header", "GeneratedBy");
    if (!writer.starts_with("Periastron")) return 0;
    const double version = file.read_attribute("/Header", "FormatVersion")[0];
    if (!(version >= 1 && version <= format_version)) {
        throw InputError("{} has format {} from {}, and this program reads formats up to {}; use a newer Periastron",
                         file.path().string(), version, writer, format_version);
    }
    return static_cast<int>(version);
}

std::map<std::string, std::string> recorded_parameters(const Hdf5File& snapshot) {
    std::map<std::string, std::string> parameters;
    for (const std::string& key : snapshot.attributes("/Parameters")) {
        if (key.find('.') != std::string::npos) parameters[key] = snapshot.read_text_attribute("/Parameters", key);
    }
    return parameters;
}

}  // namespace periastron

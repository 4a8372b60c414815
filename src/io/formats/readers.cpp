#include "io/formats/readers.hpp"

#include "base/error.hpp"
#include "base/memory.hpp"

namespace periastron {

namespace fs = std::filesystem;

void require_room(std::uint64_t count, const fs::path& path) {
    if (count / ranks::count() <= available_memory_bytes() / 100) return;
    throw InputError("{} claims {} particles, which do not fit in this machine's memory", path.string(), count);
}

ParticleFile read_parts(const fs::path& part, int count, const std::function<ParticleFile(const fs::path&)>& read) {
    const auto is_number = [](const std::string& extension) {
        return extension.size() > 1 && extension.find_first_not_of("0123456789", 1) == std::string::npos;
    };
    const std::string ending = is_number(part.extension()) ? "" : part.extension();
    const fs::path numbered = ending.empty() ? part : fs::path(part).replace_extension();
    ParticleFile whole;
    for (int i = 0; i < count; ++i) {
        const fs::path next = fs::path(numbered).replace_extension(std::to_string(i) + ending);
        if (!is_number(numbered.extension()) || !fs::is_regular_file(next)) {
            throw InputError("{} is one of the {} files of a snapshot, and there is no {}; put all in one folder",
                             part.string(), count, next.string());
        }
        ParticleFile piece = read(next);
        if (whole.particles.total_size() == 0) std::swap(whole, piece);
        for (const std::string& name : piece.ignored) {
            if (std::ranges::find(whole.ignored, name) == whole.ignored.end()) whole.ignored.push_back(name);
        }
        if (piece.particles.total_size() == 0) continue;
        if (piece.particles.fields() != whole.particles.fields())
            throw InputError("{} has other quantities than the snapshot's first file", next.string());
        whole.particles.append(piece.particles);
    }
    whole.notes.push_back(fmt::format("joined from {} files", count));
    return whole;
}

}  // namespace periastron

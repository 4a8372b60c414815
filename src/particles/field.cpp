#include "particles/field.hpp"

#include <algorithm>

namespace periastron {
namespace {

std::vector<const FieldInfo*>& registry() {
    static std::vector<const FieldInfo*> all;
    return all;
}

}  // namespace

void enrol(const FieldInfo* field) { registry().push_back(field); }

const std::vector<const FieldInfo*>& all_fields() { return registry(); }

const FieldInfo* field_named(std::string_view name) {
    const auto found = std::ranges::find(registry(), name, &FieldInfo::name);
    return found == registry().end() ? nullptr : *found;
}

}  // namespace periastron

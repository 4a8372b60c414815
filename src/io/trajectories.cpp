#include "io/trajectories.hpp"

#include "base/error.hpp"

namespace periastron {
namespace {

const Choice<bool> traced{
    {.key = "output.trajectories",
     .help = "Whose paths are written to trajectories.csv. Those of all particles, or of each while it is unbound."},
    {{"all", false}, {"unbound", true}}};
const Parameter<std::int64_t> trace_stride{{.key = "output.trajectory_stride",
                                            .help = "Only particles whose identifier is a multiple of this are traced.",
                                            .fallback = 1,
                                            .range = from(1)}};
const Parameter<std::int64_t> trace_steps{{.key = "output.trajectory_steps",
                                           .help = "Steps between two points of a path.",
                                           .fallback = 10,
                                           .range = from(1),
                                           .free_on_resume = true}};

/// After the identifier, in the order of the columns.
std::vector<const FieldInfo*> traced_fields(const Particles& particles) {
    std::vector<const FieldInfo*> fields{
        &field::mass,        &field::position,         &field::velocity, &field::density, &field::internal_energy,
        &field::temperature, &field::electron_fraction};
    std::erase_if(fields, [&](const FieldInfo* field) { return !particles.has(*field); });
    return fields;
}

}  // namespace

std::optional<Tracing> Tracing::read(Parameters& parameters, bool takes_census) {
    if (!parameters.find(traced)) return std::nullopt;
    const bool only_unbound = parameters.pick(traced);
    if (only_unbound && !takes_census)
        parameters.refuse(traced, R"(must be "all" without self-gravity or a black hole to bind gas)");
    return Tracing{only_unbound, static_cast<std::uint64_t>(parameters.get(trace_stride)),
                   static_cast<std::uint64_t>(parameters.get(trace_steps))};
}

std::vector<std::string> Tracing::columns(const Particles& particles) {
    std::vector<std::string> names{"time", "id"};
    for (const FieldInfo* field : traced_fields(particles)) {
        if (field->components() == 1) names.emplace_back(field->name);
        for (int axis = 0; field->components() == 3 && axis < 3; ++axis)
            names.push_back(fmt::format("{}_{}", field->name, "xyz"[axis]));
    }
    return names;
}

std::string Tracing::lines(const Particles& particles, const Gravitation& gravitation, double time) const {
    const std::vector<Fate> fate = only_unbound ? Census(particles, gravitation).fate : std::vector<Fate>{};
    const auto id = particles[field::id];
    std::vector<std::uint32_t> chosen;
    for (std::uint32_t a = 0; a < particles.size(); ++a) {
        if (id[a] % stride == 0 && (fate.empty() || fate[a] == Fate::unbound)) chosen.push_back(a);
    }
    std::vector<const FieldInfo*> fields = traced_fields(particles);
    fields.push_back(&field::id);
    Particles rows = particles.only(fields);
    fields.pop_back();
    rows.reorder(chosen);
    std::vector<std::vector<std::uint32_t>> leavers(ranks::count());
    if (!ranks::is_first()) leavers[0] = rows.order_by_id();
    rows.send_copies(leavers);
    if (!ranks::is_first()) return {};

    rows.sort_by_id();
    std::string text;
    for (std::size_t a = 0; a < rows.size(); ++a) {
        text += fmt::format("{},{}", time, rows[field::id][a]);
        for (const FieldInfo* field : fields) {
            for (const double number : rows.numbers(*field).subspan(a * field->components(), field->components()))
                text += fmt::format(",{:.8g}", number);
        }
        text += '\n';
    }
    return text;
}

}  // namespace periastron

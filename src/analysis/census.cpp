#include "analysis/census.hpp"

#include "microphysics/hot_gas.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

/// Gas is part of the remnant only where the potential has this share of its greatest depth. At the surface of a
/// polytrope with n = 3 it has 0.23.
constexpr double least_depth = 0.2;

/// Collective. A piece of a stream of debris is bound to itself for long, but is no star. In the outer fifth of the way
/// to L1 it is nearly as dense as anywhere within, while a core that survives a tidal disruption stays below 0.7. So is
/// a stiff star that fills its lobe, but that ends on the side away from the hole.
bool is_piece_of_stream(const Particles& particles, const Component& body, const Vec3d& hole, bool was_gone) {
    const auto position = particles[field::position];
    const auto density = particles[field::density];
    const auto densest = [&](double inner, double outer, bool only_behind = false) {
        return greatest_of_all(particles.size(), [&](std::size_t a) {
            const Vec3d r = position[a] - body.position;
            if (only_behind && dot(r, hole - body.position) > 0) return 0.0;
            return from(inner, outer).holds(norm(r) / body.reach) ? density[a] : 0;
        });
    };
    const double peak = densest(0, 1);
    return densest(0.8, 1) > (was_gone ? 0.7 : 0.8) * peak && densest(1, 1.5, true) > 0.5 * peak;
}

class CensusTaker final : public Module {
public:
    explicit CensusTaker(const Gravitation& gravitation) : gravitation_(gravitation) {}

    [[nodiscard]] std::string name() const override { return "census"; }

    void observe(const Particles& particles, double time) override {
        if (!particles.has(field::star) && particles.point_masses().empty()) return;
        const Census census(particles, gravitation_, donor_ > 0 && lagging_mass_ == 0);
        const auto& [first, second] = census.components;
        const bool are_apart = first.mass > 0 && second.mass > 0;
        if (time == 0 && are_apart) {
            const auto star = particles[field::star];
            const bool second_has_gas = !particles.has_hole() && ranks::any(std::ranges::count(star, 2) > 0);
            donor_ = !second_has_gas || first.mass < second.mass ? 1 : 2;
            lagging_mass_ = census.components[donor_ - 1].mass;
        }
        if (donor_ > 0) {
            const double separation = are_apart ? norm(first.position - second.position) : 0;
            row_["separation"] = separation;
            row_["mass_star_1"] = first.mass;
            if (!particles.has_hole()) row_["mass_star_2"] = second.mass;
            const double radian =
                std::sqrt(power<3>(separation) / (gravitation_.constant * (first.mass + second.mass)));
            row_["transfer_rate"] = loss_rate(census.components[donor_ - 1].mass, time - time_, radian);
        }
        time_ = time;
        row_["mass_remnant"] = census.mass_of(Fate::remnant);
        row_["mass_disc"] = census.mass_of(Fate::disc);
        row_["mass_unbound"] = census.mass_of(Fate::unbound);
        report_unbound_electrons(particles, [&](std::size_t a) { return census.fate[a] == Fate::unbound; }, row_);
    }

    void transfer(const Archive& archive) override {
        if (archive.lacks("donor")) return;
        archive("donor", donor_);
        archive("lagging_mass", lagging_mass_);
        archive("time", time_);
        if (archive.lacks("row")) return;
        std::map<std::string, double> row(row_.values().begin(), row_.values().end());
        archive("row", row);
        for (const auto& [name, value] : row) row_[name] = value;
    }

    void report(const Particles& /*particles*/, Diagnostics& row) const override {
        for (const auto& [name, value] : row_.values()) row[name] = value;
    }

private:
    /// Particles leave one by one, so the rate is a mean that forgets within the time `memory`.
    double loss_rate(double mass, double dt, double memory) {
        if (!(memory > 0) || lagging_mass_ == 0) {
            lagging_mass_ = memory > 0 ? mass : 0;
            return 0;
        }
        const double loss = (lagging_mass_ - mass) * -std::expm1(-dt / memory);
        lagging_mass_ -= loss;
        return dt > 0 ? loss / dt : 0;
    }

    Gravitation gravitation_;
    Diagnostics row_;
    std::int32_t donor_ = 0;   ///< the star that was the lighter at the start; none unless that was a binary
    double lagging_mass_ = 0;  ///< its; zero while there is only one body
    double time_ = 0;
};

}  // namespace

Census::Census(const Particles& particles, const Gravitation& gravitation, bool has_lost_star)
    : fate(particles.size()), energy(particles.size()) {
    const NewtonianPotential newtonian(particles, gravitation.constant);
    const PointMass& hole = newtonian.central;
    const bool has_hole = hole.mass > 0;
    components = find_components(particles, newtonian, has_lost_star && !has_hole);
    if (has_hole && components[0].mass > 0 && particles.core_of(1).mass == 0 &&
        is_piece_of_stream(particles, components[0], hole.position, has_lost_star))
        components[0] = {};
    const auto own_mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto potential = particles.if_present(field::potential);
    const CentreOfMass all = centre_of_mass(particles);
    const std::span<const double> with_points = newtonian.values();
    const Attraction field = gravitation.attraction(hole);
    const bool first_leads = !has_hole && components[0].mass >= components[1].mass;
    const Component primary =
        components[0].mass + components[1].mass > 0 ? components[first_leads ? 0 : 1] : Component{all};
    const Component& companion = components[first_leads ? 1 : 0];
    const double deepest = greatest_of_all(potential.size(), [&](std::size_t a) { return -potential[a]; });

    parallel_for(particles.size(), [&](std::size_t a) {
        const double depth = -with_points[a];
        const Vec3d r = position[a] - primary.position;
        const Vec3d v = velocity[a] - primary.velocity;
        const Vec3d drift = velocity[a] - all.velocity;
        energy[a] = (has_hole ? field.energy(r, drift) : dot(drift, drift) / 2) - depth;
        // Near the primary, its own motion would make bound gas look fast.
        const bool is_held = has_hole ? field.energy(r, v) < depth : primary.holds(position[a], velocity[a], -depth);
        const Vec3d turning = cross(r, v);
        const bool orbits = dot(turning, turning) > depth / 2 * dot(r, r);
        if (companion.holds(position[a], velocity[a], -depth)) {
            fate[a] = Fate::remnant;
        } else if (!is_held && energy[a] > 0 && dot(r, v) > 0) {
            fate[a] = Fate::unbound;
        } else {
            const bool is_outside = has_hole || potential.empty() || -potential[a] < least_depth * deepest;
            fate[a] = is_outside || orbits ? Fate::disc : Fate::remnant;
        }
    });
    const Vec3d sums = sum_of_all(particles.size(), [&](std::size_t a) {
        Vec3d term;
        term[static_cast<int>(fate[a])] = own_mass[a];
        return term;
    });
    mass = {sums.x, sums.y, sums.z};
    centre = has_hole ? CentreOfMass{hole.mass, hole.position, hole.velocity}
                      : centre_of_mass(particles, [&](std::size_t a) { return fate[a] != Fate::unbound; });
    if (!has_hole) {
        for (const PointMass& point : particles.point_masses()) centre.include(point);
    }
    if (centre.mass == 0) centre = {0, all.position, all.velocity};
}

void report_unbound_electrons(const Particles& particles, const std::function<bool(std::size_t)>& is_unbound,
                              Diagnostics& row) {
    if (!has_hot_electrons(particles)) return;
    row["electron_fraction_unbound"] = mean_electron_fraction(particles, is_unbound);
}

std::unique_ptr<Module> make_census_taker(const Gravitation& gravitation) {
    return std::make_unique<CensusTaker>(gravitation);
}

}  // namespace periastron

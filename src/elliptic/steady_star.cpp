#include "elliptic/steady_star.hpp"

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "numerics/calculus.hpp"
#include "numerics/interpolation.hpp"
#include "stars/tov.hpp"

namespace periastron::conformal {
namespace {

Vec3d turning(double rate, const Vec3d& offset) { return cross(Vec3d{0, 0, rate}, offset); }
Vec3d image_of(const Vec3d& vector) { return {vector.x, vector.y, -vector.z}; }

std::array<double, gas::count> densities_at_rest(const StarGoal& goal, double radius) {
    const TovInterior& interior = *goal.model.interior;
    const double density = radius < goal.radius ? interpolate(interior.radii, interior.densities, radius) : 0;
    if (!(density > 0)) return {};
    const ColdState state = goal.matter->at(density);
    const double n = goal.units.length_per_mass() * goal.model.density(radius);
    const double c2 = square(goal.units.c());
    return {n, n * (1 + state.energy / c2), 0, 0, 0, 3 * n * state.pressure / (density * c2)};
}

}  // namespace

template <class Term>
auto SteadyStar::integral(Term term) const {
    return 2 * power<3>(spacing_) *
           parallel_reduce(parcels_.size(), decltype(term(std::size_t{})){}, term, std::plus{});
}

SteadyStar::SteadyStar(StarGoal goal, const Vec3d& centre, double reach, double spacing)
    : goal_(std::move(goal)),
      centre_(centre),
      reach_(reach),
      spacing_(spacing),
      surface_rise_(goal_.mass * spacing / square(goal_.radius)) {
    const mesh::Cell middle = convert<int>(1 / spacing * centre);
    mesh::Region about = mesh::Region{middle, middle}.grown(static_cast<int>(reach / spacing) + 3);
    about.low.z = 0;
    mesh::for_each_cell(about, [&](const mesh::Cell& cell) {
        const double r = norm(mesh::centre_of(cell, spacing) - centre);
        if (r > reach) return;
        cells_ = cells_ | mesh::Region{cell, cell + mesh::Cell{1, 1, 1}};
        parcels_.push_back({cell, densities_at_rest(goal_, r)});
    });
    const double scale = goal_.baryon_mass / integral([&](std::size_t i) { return parcels_[i].densities[gas::mass]; });
    for (Parcel& parcel : parcels_) {
        for (double& density : parcel.densities) density *= scale;
    }
}

void SteadyStar::set_moving(const Vec3d& momentum) {
    for (Parcel& parcel : parcels_) {
        for (int i = 0; i < 3; ++i)
            parcel.densities[gas::momentum + i] = parcel.densities[gas::mass] / goal_.baryon_mass * momentum[i];
    }
}

SteadyStar::Site SteadyStar::site_at(const Vec3d& position, const Metric& metric, const Frame& frame) const {
    const Fields<double> fields = metric(position);
    const Vec3d offset = position - centre_;
    const Vec3d shift = fields.shift + frame.velocity + turning(frame.turn, offset);
    return {offset,
            fields.psi,
            fields.lapse(),
            shift,
            goal_.spin ? turning(*goal_.spin, offset) : shift,
            potential_.gradient(offset / reach_)};
}

SteadyStar::Motion SteadyStar::motion_at(const Site& site) const {
    const double stretch = power<4>(site.psi);
    const Vec3d drag = stretch / site.lapse * site.rotation;
    const double inertia = (constant_ + dot(force_, site.offset) + dot(site.shift + site.rotation, site.stream)) /
                           (site.lapse - dot(drag, site.rotation));
    const Vec3d momentum = site.stream + inertia * drag;
    return {inertia, momentum, std::sqrt(std::max(square(inertia) - dot(momentum, momentum) / stretch, 0.0))};
}

/// A self-bound star fills the cells at its surface in part, or its mass would grow in steps.
double SteadyStar::density_at(double enthalpy) const {
    const double filled = std::clamp(0.5 + (enthalpy - 1) / surface_rise_, 0.0, 1.0);
    if (filled == 0) return 0;
    const auto of_matter = [&](double excess) { return goal_.matter->density_at(square(goal_.units.c()) * excess); };
    const double unfilled = filled < 1 ? (1 - filled) * of_matter(0) : 0;
    return goal_.units.length_per_mass() * (of_matter(std::max(enthalpy - 1, 0.0)) - unfilled);
}

/// The flow in the frame is α∇Φ/(hW ψ⁴) + w - B. That its flux has no divergence makes ∇Φ a least-squares fit.
void SteadyStar::find_stream(std::vector<Site>& sites) {
    constexpr std::size_t parts = 16;
    std::vector<QuarticFit> fits(parts);
    parallel_tasks(parts, [&](std::size_t part) {
        for (std::size_t i = part; i < sites.size(); i += parts) {
            const Site& site = sites[i];
            if (parcels_[i].densities[gas::mass] == 0) continue;
            const double slowness = motion_at(site).inertia * power<4>(site.psi) / site.lapse;
            const Vec3d wanted = slowness * (site.shift - site.rotation);
            const double weight = parcels_[i].densities[gas::mass] / slowness;
            fits[part].add_gradient(site.offset / reach_, wanted, weight);
            fits[part].add_gradient(image_of(site.offset) / reach_, image_of(wanted), weight);
        }
    });
    for (std::size_t part = 1; part < parts; ++part) fits[0] += fits[part];
    potential_ = fits[0].solve();
    parallel_for(sites.size(), [&](std::size_t i) { sites[i].stream = potential_.gradient(sites[i].offset / reach_); });
}

void SteadyStar::balance(const Metric& metric, const Frame& frame) {
    const double step = 1e-3 * spacing_;
    for (int axis = 0; axis < 2; ++axis) {
        Vec3d move;
        move[axis] = step;
        const Site ahead = site_at(centre_ + move, metric, frame);
        const Site behind = site_at(centre_ - move, metric, frame);
        force_[axis] -= ahead.lapse * (motion_at(ahead).enthalpy - motion_at(behind).enthalpy) / (2 * step);
    }
}

double SteadyStar::pull_of(const Metric& metric) const {
    const Vec3d step{1e-3 * spacing_, 0, 0};
    return integral([&](std::size_t i) {
        const auto& densities = parcels_[i].densities;
        if (densities[gas::mass] == 0) return 0.0;
        const Fields<double> ahead = metric(mesh::centre_of(parcels_[i].cell, spacing_) + step);
        const Fields<double> behind = metric(mesh::centre_of(parcels_[i].cell, spacing_) - step);
        const Vec3d momentum{densities[gas::momentum], densities[gas::momentum + 1], densities[gas::momentum + 2]};
        return (densities[gas::energy] * (behind.lapse() - ahead.lapse()) + dot(momentum, ahead.shift - behind.shift) +
                densities[gas::stress] * (ahead.lapse() + behind.lapse()) * std::log(ahead.psi / behind.psi)) /
               (2 * step.x);
    });
}

void SteadyStar::find_constant(const std::vector<Site>& sites) {
    const auto excess = [&](double constant) {
        constant_ = constant;
        const double mass = integral([&](std::size_t i) {
            const Motion motion = motion_at(sites[i]);
            const double density = density_at(motion.enthalpy);
            return density > 0 ? power<6>(sites[i].psi) * motion.inertia / motion.enthalpy * density : 0;
        });
        return mass - goal_.baryon_mass;
    };
    double width = 1e-4;
    double near = constant_;
    const double sign = excess(near) > 0 ? -1 : 1;
    for (; !(sign * excess(near + sign * width) >= 0); width *= 3) {
        if (!(width < 10)) throw SimulationError("no star of this mass fits the metric");
        near += sign * width;
    }
    const double far = near + sign * width;
    constant_ = find_root(excess, std::min(near, far), std::max(near, far));
}

SteadyStar::Parcel SteadyStar::parcel_at(const mesh::Cell& cell, const Site& site) const {
    const auto [inertia, momentum, enthalpy] = motion_at(site);
    const double density = density_at(enthalpy);
    if (density <= 0) return {cell};
    const double length_per_mass = goal_.units.length_per_mass();
    const double pressure =
        length_per_mass * goal_.matter->at(density / length_per_mass).pressure / square(goal_.units.c());
    const double volume = power<6>(site.psi);
    const double n = volume * inertia / enthalpy * density;
    return {cell,
            {n, n * inertia - volume * pressure, n * momentum.x, n * momentum.y, n * momentum.z,
             n * (inertia - square(enthalpy) / inertia) + 3 * volume * pressure},
            density,
            pressure,
            momentum / (inertia * power<4>(site.psi))};
}

double SteadyStar::adapt(const Metric& metric, const Frame& frame) {
    std::vector<Site> sites(parcels_.size());
    parallel_for(sites.size(), [&](std::size_t i) {
        sites[i] = site_at(mesh::centre_of(parcels_[i].cell, spacing_), metric, frame);
    });
    if (goal_.spin) find_stream(sites);
    balance(metric, frame);
    // With a spin of its own the first integral is only approximate, and errs by as much as the spin's own force. The
    // sum of all forces is exact. The parcels are still those that are the metric's sources.
    lacking_force_ =
        goal_.spin.value_or(0) == 0 ? force_.x : -(frame.turn * momentum().y + pull_of(metric)) / goal_.baryon_mass;
    find_constant(sites);
    inertia_ = integral([&](std::size_t i) {
        return parcels_[i].densities[gas::mass] * motion_at(sites[i]).inertia * power<4>(sites[i].psi) / sites[i].lapse;
    });
    // The shift that a momentum makes takes back more than that momentum, so all at once it would overshoot.
    const double trust = goal_.mass / inertia_;
    const auto renew = [&](std::size_t i) {
        const Parcel before = std::exchange(parcels_[i], parcel_at(parcels_[i].cell, sites[i]));
        double change = std::abs(parcels_[i].densities[gas::mass] - before.densities[gas::mass]);
        for (int k = gas::momentum; k < gas::momentum + 3; ++k) {
            const double more = parcels_[i].densities[k] - before.densities[k];
            parcels_[i].densities[k] = before.densities[k] + trust * more;
            change += std::abs(more);
        }
        return change;
    };
    return integral(renew) / goal_.baryon_mass;
}

Vec3d SteadyStar::momentum() const {
    return integral([&](std::size_t i) {
        return Vec3d{parcels_[i].densities[gas::momentum], parcels_[i].densities[gas::momentum + 1], 0};
    });
}

double SteadyStar::angular_momentum() const {
    return integral([&](std::size_t i) {
        const Vec3d x = mesh::centre_of(parcels_[i].cell, spacing_);
        return x.x * parcels_[i].densities[gas::momentum + 1] - x.y * parcels_[i].densities[gas::momentum];
    });
}

bool SteadyStar::overflows() const {
    return std::ranges::any_of(parcels_, [&](const Parcel& parcel) {
        return parcel.density > 0 && norm(mesh::centre_of(parcel.cell, spacing_) - centre_) > reach_ - spacing_ / 2;
    });
}

}  // namespace periastron::conformal

#include "elliptic/binary_solver.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "elliptic/patches.hpp"
#include "mesh/hermite.hpp"
#include "mesh/multigrid.hpp"

namespace periastron::conformal {
namespace {

const Parameter<std::int64_t> solver_cells{
    {.key = "solver.cells",
     .help =
         "Across the box about each star, on the mesh on which a relativistic binary is solved; a multiple of four.",
     .fallback = 48,
     .range = from(24, 512)}};
const Parameter<std::int64_t> solver_iterations{
    {.key = "solver.iterations", .help = "It gives up after so many.", .fallback = 300, .range = from(1, 1e5)}};
const Parameter<double> solver_tolerance{
    {.key = "solver.tolerance",
     .help = "It is done when an iteration moves less than this share of each star's mass.",
     .fallback = 1e-5,
     .range = from(1e-10, 1e-2)}};

/// Between a star's reach and the edge of its box: those of the interpolation, and one by which the spacing may be
/// fitted.
constexpr int spare_cells = 4;
/// The boundary lies beyond so many separations.
constexpr double far_away = 30;
/// The metric of the first spheres gets so many.
constexpr int first_cycles = 10;

/// Where the bodies lie on the mesh. A star pulls on itself unless its cells are symmetric about it. That is a small
/// share of its own gravity, but can be a tenth of a far companion's. So each star sits on a corner of several levels.
struct Seating {
    double spacing = 0;
    Vec3d centre_of_mass;

    Seating(const BinaryGoal& goal, int cells) {
        double reach = 0;
        for (std::size_t star = 0; star < goal.stars.size(); ++star) reach = std::max(reach, goal.reach_of(star));
        spacing = reach / (cells / 2.0 - spare_cells);
        const int doublings = std::max(1, static_cast<int>(std::floor(std::log2(goal.separation / (12 * spacing)))));
        if (goal.stars.size() > 1) {
            const double length = std::ldexp(goal.separation, -doublings - 1);
            const double finest = reach / (cells / 2.0 - mesh::hermite_width / 2.0);
            spacing = length / std::max(std::min(std::round(length / spacing), std::floor(length / finest)), 1.0);
        }
        centre_of_mass.x = -std::remainder(goal.lever_of(0) * goal.separation, std::ldexp(spacing, doublings));
    }

    [[nodiscard]] Vec3d position_of(const BinaryGoal& goal, std::size_t body) const {
        return centre_of_mass + Vec3d{goal.lever_of(body) * goal.separation, 0, 0};
    }
};

mesh::Hierarchy mesh_for(const BinaryGoal& goal, const Seating& seating, int cells) {
    mesh::Nesting nesting = nesting_for(mesh::Multigrid::prepared(
        {.spacing = seating.spacing, .cells = cells, .symmetry = mesh::Symmetry::equatorial}));
    const double half_width = nesting.coarsest_cells / 2.0 * nesting.spacing;
    nesting.levels = 1 + static_cast<int>(std::ceil(std::log2(far_away * goal.separation / half_width)));
    std::vector<Vec3d> centres{seating.position_of(goal, 0), seating.position_of(goal, 1)};
    if (goal.hole_mass > 0) std::swap(centres[0], centres[1]);  // a hole's comes first
    mesh::Hierarchy hierarchy(nesting, centres);
    const auto spacing = [&] { return hierarchy.layout(hierarchy.finest()).spacing; };
    while (goal.hole_mass > 0 && cells * spacing() > 4 * goal.hole_mass) hierarchy.refine(centres);
    return hierarchy;
}

class BinarySolver {
public:
    BinarySolver(const BinaryGoal& goal, int cells)
        : goal_(goal),
          seating_(goal, cells),
          hierarchy_(mesh_for(goal, seating_, cells)),
          multigrid_(hierarchy_),
          star_level_(hierarchy_.nesting().levels - 1) {
        const double compactness = goal.total_mass() / goal.separation;
        // To the first post-Newtonian order.
        if (!goal.momentum) frequency_ = std::sqrt(compactness) / goal.separation / (1 + 1.375 * compactness);
        for (std::size_t i = 0; i < goal.stars.size(); ++i) {
            const double lever = goal.lever_of(i);
            stars_.emplace_back(goal.stars[i], seating_.position_of(goal, i), goal.reach_of(i),
                                hierarchy_.nesting().spacing);
            frames_.push_back({lever * Vec3d{-goal.approach, frequency_ * goal.separation, 0}, frequency_});
            // The companion's potential makes a velocity in coordinates worth more.
            const double inertia = goal.mass_of(i) * (1 + 3 * goal.mass_of(1 - i) / goal.separation);
            if (goal.momentum) frames_[i].velocity = (i == 0 ? 1 : -1) / inertia * *goal.momentum;
            stars_[i].set_moving(inertia * frames_[i].velocity);
        }
        if (goal.hole_mass > 0) {
            const double mass = goal.hole_mass;
            hole_ = {
                seating_.position_of(goal, 1), mass, mass, -stars_[0].momentum(), {0, 0, goal.hole_spin * mass * mass}};
        }
        for (int cycle = 0; cycle < first_cycles; ++cycle) improve_metric();
    }

    /// Returns the largest share by which anything has changed.
    double iterate() {
        double change = hole_ ? weigh_hole(*hole_) : 0;
        for (std::size_t i = 0; i < stars_.size(); ++i) {
            const mesh::Interpolant near = window(star_level_, stars_[i].cells());
            const auto metric = [&](const Vec3d& point) {
                const mesh::SampleRow values = near.at<0>(point)[0];
                return Fields<double>::of([&](int index) { return values[index]; }, point, hole_);
            };
            change = std::max(change, stars_[i].adapt(metric, frames_[i]));
        }
        if (hole_) hole_->momentum = -stars_[0].momentum();
        change = std::max(change, goal_.momentum ? match_momenta(*goal_.momentum) : find_circle());
        improve_metric();
        return change;
    }

    [[nodiscard]] double frequency() const { return frequency_; }

    /// Once a circle is found, gives it the goal's factor and holds it there. False if there is nothing to do.
    bool leave_circle() {
        if (goal_.frequency_factor == 1 || std::exchange(is_frequency_held_, true)) return false;
        speed_up(goal_.frequency_factor - 1, {});
        return true;
    }

    /// Throws if a star has no surface.
    void require_detached() const {
        for (std::size_t i = 0; i < stars_.size(); ++i) {
            if (stars_[i].overflows())
                throw SimulationError("star {} sheds mass; widen orbit.separation, or lower its spin", i + 1);
        }
    }

    [[nodiscard]] AdmData result() const {
        AdmData data{.patches = patches_of(hierarchy_, hole_, star_level_, stars_),
                     .is_mirrored = true,
                     .mass = adm_mass_of(multigrid_),
                     .hole_mass = goal_.hole_mass,
                     .orbital_frequency = frequency_};
        for (AdmPatch& patch : data.patches) patch.origin -= seating_.centre_of_mass;
        for (const SteadyStar& star : stars_) {
            data.stars.push_back(star.centre() - seating_.centre_of_mass);
            data.angular_momentum += star.angular_momentum();
        }
        if (!hole_) return data;
        data.hole = hole_->position - seating_.centre_of_mass;
        data.mass += hole_->mass;
        data.angular_momentum += (cross(hole_->position, hole_->momentum) + hole_->spin).z;
        return data;
    }

private:
    /// The fields on and about some cells, for all ranks.
    [[nodiscard]] mesh::Interpolant window(int level, const mesh::Region& cells) const {
        mesh::Grid grid;
        grid.reshape(cells.grown(mesh::hermite_width / 2), variable::potential);
        mesh::gather(hierarchy_.view(level), std::array{mesh::Request{grid.cells(), &grid}});
        return {grid, hierarchy_.layout(level).spacing};
    }

    void improve_metric() {
        multigrid_.cycle([&](int level, std::size_t /*patch*/, const mesh::Grid& fields, mesh::Grid& sources) {
            const Equations equations(fields, hierarchy_.layout(level).spacing, hole_);
            if (level != star_level_) return equations.find_sources(nullptr, sources);
            mesh::Grid densities;
            densities.reshape(fields.cells(), gas::count);
            for (const SteadyStar& star : stars_) {
                for (const SteadyStar::Parcel& parcel : star.parcels()) {
                    if (!fields.cells().holds(parcel.cell)) continue;
                    for (int k = 0; k < gas::count; ++k) *densities.at(parcel.cell, k) += parcel.densities[k];
                }
            }
            equations.find_sources(&densities, sources);
        });
    }

    /// Near itself it is a hole at rest, in coordinates that the regular parts rescale. Its mass is that at the other
    /// end, and its lapse is zero on the throat.
    double weigh_hole(Puncture& hole) const {
        const int level = hierarchy_.finest();
        const mesh::Region near =
            mesh::cube_about(hole.position, 4, hierarchy_.layout(level).spacing, mesh::Symmetry::none);
        const mesh::SampleRow values = window(level, near).at<0>(hole.position)[0];
        const double psi = 1 + values[variable::psi];
        const double ratio = goal_.hole_mass / (psi * hole.mass);
        hole.mass *= ratio;
        hole.lapse_mass = hole.mass * (1 + values[variable::lapse_psi]) / psi;
        return std::abs(ratio - 1);
    }

    double match_momenta(const Vec3d& momentum) {
        double change = 0;
        for (std::size_t i = 0; i < stars_.size(); ++i) {
            const Vec3d lack = ((i == 0 ? 1 : -1) * momentum - stars_[i].momentum()) / stars_[i].inertia();
            frames_[i].velocity += lack;
            change = std::max(change, norm(lack));
        }
        return change;
    }

    /// Sets the frequency at which the stars lack no force, and the drift at which they have no momentum together.
    double find_circle() {
        double lacking = 0;
        double response = 0;  // of that to the logarithm of the frequency
        Vec3d drift;
        for (std::size_t i = 0; i < stars_.size(); ++i) {
            const SteadyStar& star = stars_[i];
            const double side = i == 0 ? 1 : -1;
            lacking += side * star.lacking_force();
            response += side * frequency_ *
                        (star.momentum().y + star.inertia() * frequency_ * goal_.lever_of(i) * goal_.separation) /
                        star.goal().baryon_mass;
            if (!hole_) drift -= star.momentum() / (stars_[0].inertia() + stars_[1].inertia());
        }
        const double share = is_frequency_held_ ? 0 : std::clamp(lacking / response, -0.05, 0.05);
        speed_up(share, drift);
        return std::abs(share);
    }

    void speed_up(double share, const Vec3d& drift) {
        const double more = share * frequency_;
        frequency_ += more;
        for (std::size_t i = 0; i < stars_.size(); ++i)
            frames_[i] = {frames_[i].velocity + drift + Vec3d{0, more * goal_.lever_of(i) * goal_.separation, 0},
                          frequency_};
    }

    const BinaryGoal& goal_;
    Seating seating_;
    mesh::Hierarchy hierarchy_;
    mesh::Multigrid multigrid_;
    int star_level_;
    std::vector<SteadyStar> stars_;
    std::vector<Frame> frames_;
    std::optional<Puncture> hole_;
    double frequency_ = 0;
    bool is_frequency_held_ = false;
};

/// With the number of its iterations.
std::pair<std::unique_ptr<BinarySolver>, int> converged(const BinaryGoal& goal, const SolverSettings& settings,
                                                        const std::function<void()>& poll) {
    auto solver = std::make_unique<BinarySolver>(goal, settings.cells);
    Progress progress("solving the constraints");
    double residual = 1;
    for (int iteration = 1; iteration <= settings.iterations && std::isfinite(residual); ++iteration) {
        poll();
        residual = solver->iterate();
        if (residual <= settings.tolerance && !solver->leave_circle()) {
            solver->require_detached();
            return {std::move(solver), iteration};
        }
        if (progress.is_due())
            progress.show(std::max(std::log(residual) / std::log(settings.tolerance), 0.0),
                          fmt::format("residual {:.1e}", residual));
    }
    solver->require_detached();
    throw SimulationError(
        "the initial data do not converge: the residual is {:.2g}, and solver.tolerance {:g}; raise solver.iterations "
        "or widen orbit.separation",
        residual, settings.tolerance);
}

}  // namespace

double BinaryGoal::reach_of(std::size_t star) const {
    // Plavec and Kratochvil's fit.
    const double to_lagrange_point = separation * (0.5 + 0.227 * std::log10(mass_of(star) / mass_of(1 - star)));
    const double bulge = 1 + square(stars[star].spin.value_or(0)) * power<3>(stars[star].radius) / stars[star].mass;
    return std::min(1.3 * bulge * stars[star].radius, std::max(to_lagrange_point, stars[star].radius));
}

SolverSettings SolverSettings::read(Parameters& parameters) {
    if (parameters.get(solver_cells) % 4 != 0) parameters.refuse(solver_cells, "must be a multiple of four");
    return {static_cast<int>(parameters.get(solver_cells)), static_cast<int>(parameters.get(solver_iterations)),
            parameters.get(solver_tolerance)};
}

/// About ten half boxes, of the solver's states and then of the result and its interpolant.
double SolverSettings::bytes_needed() const { return 5.0 * cells * cells * cells * 50 * sizeof(double); }

AdmData solve_binary(const BinaryGoal& goal, const SolverSettings& settings, const std::function<void()>& poll) {
    const auto [solver, iterations] = converged(goal, settings, poll);
    tell(fmt::format("the constraints are solved in {} iterations", iterations));
    return solver->result();
}

double separation_for(BinaryGoal goal, double frequency, SolverSettings settings, const std::function<void()>& poll) {
    constexpr int most_cells = 48;
    constexpr double near_enough = 0.01;  // the last correction leaves a small share of it
    settings.cells = std::min(settings.cells, most_cells);
    settings.tolerance = std::max(settings.tolerance, 1e-4);
    for (int round = 0; round < 6; ++round) {
        const double excess = converged(goal, settings, poll).first->frequency() / frequency;
        // By Kepler's law, and its first post-Newtonian correction.
        goal.separation *= std::pow(excess, 1 / (1.5 - 1.2 * goal.total_mass() / goal.separation));
        if (std::abs(excess - 1) < near_enough) break;
    }
    return goal.separation;
}

}  // namespace periastron::conformal

/// The solver against a binary of LORENE: the public data set G2_I12vs12_D4R33T21_45km of the Einstein Toolkit.
#include "setup/problems/solved_binary.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

constexpr std::string_view reference_binary = R"(
    problem.name = "binary"
    units.system = "geometric"
    spacetime.type = "dynamical"
    eos = {type = "polytrope", k = 123.6, gamma = 2}
    orbit = {separation = "45 km", inspiral = false}
    star = [{mass = 1.36}])";

/// The gas of the patches themselves, on a finest level that has their cells. Its exponent must be two.
class PatchLoad final : public bssn::Load {
public:
    explicit PatchLoad(const AdmData& data) : data_(data) {}

    void prepare(const mesh::Hierarchy& hierarchy, const mesh::LevelStage& stage) override {
        const mesh::Layout& layout = hierarchy.layout(stage.level);
        pieces_ = mesh::Pieces(layout.patches.size());
        for (std::size_t p = 0; p < pieces_.size() && stage.level == hierarchy.finest(); ++p) {
            pieces_[p].reshape(layout.patches[p].cells, mesh::Carrier::densities);
            for (const AdmPatch& patch : data_.patches) {
                if (!patch.density.empty()) fill(patch, pieces_[p]);
            }
        }
    }
    [[nodiscard]] const mesh::Grid& densities(std::size_t patch) const override { return pieces_[patch]; }

private:
    static void fill(const AdmPatch& patch, mesh::Grid& grid) {
        const mesh::Cell first = mesh::cell_below(patch.origin / patch.spacing);
        mesh::for_each_cell(grid.cells() & patch.cells().shifted(first), [&](const mesh::Cell& cell) {
            const std::size_t at = patch.index_of(cell - first);
            const double stretch = patch.metric[at];
            const Vec3d velocity = vector_at(patch.velocity, at);
            const double inertia =
                (patch.density[at] + 2 * patch.pressure[at]) / (1 - stretch * dot(velocity, velocity));
            const double volume = std::pow(stretch, 1.5);
            *grid.at(cell, bssn::source::energy) = volume * (inertia - patch.pressure[at]);
            for (int i = 0; i < 3; ++i)
                *grid.at(cell, bssn::source::momentum + i) = volume * inertia * stretch * velocity[i];
        });
    }

    const AdmData& data_;
    mesh::Pieces pieces_;
};

/// As the evolution sees them, within about ten separations.
std::pair<double, double> constraints_in(const AdmData& data, int cells) {
    const bssn::Beginning beginning = data.beginning();
    const mesh::Nesting nesting{
        .spacing = data.patches.back().spacing, .levels = 5, .cells = cells, .symmetry = mesh::Symmetry::equatorial};
    Ledger ledger;
    bssn::Evolution evolution({}, {bssn::nesting_for({}, nesting), beginning.centres}, ledger);
    evolution.start(beginning.slice);
    PatchLoad load(data);
    return evolution.constraint_norms(&load);
}

}  // namespace

Figures binary_initial_data(const Trial& trial) {
    Configuration configuration = Configuration::read(parameters_of(reference_binary, {}));
    const conformal::BinaryGoal goal = read_binary_goal(configuration.parameters, configuration.physics);
    conformal::SolverSettings settings = conformal::SolverSettings::read(configuration.parameters);
    const auto solve = [&](int cells) {
        settings.cells = cells;
        return conformal::solve_binary(goal, settings, [] {});
    };
    const AdmData data = solve(trial.is_full ? settings.cells : 24);
    const Basis lorene = basis::tolerance("LORENE's binary G2_I12vs12_D4R33T21_45km");
    Figures figures{{"orbital frequency in rad/s", data.orbital_frequency / configuration.physics.units.time,
                     within(0.015, 1779.46), lorene},
                    {"ADM mass", data.mass, within(0.002, 2.69461), lorene},
                    {"angular momentum", data.angular_momentum, within(0.02, 7.39308), lorene}};
    if (!trial.is_full) return figures;

    // The stars' reach has 12 and 24 cells.
    const auto [coarse_hamiltonian, coarse_momentum] = constraints_in(solve(32), 24);
    const auto [hamiltonian, momentum] = constraints_in(solve(56), 48);
    figures.push_back({"norm of the Hamiltonian constraint with 56 cells", std::sqrt(data.mass) * hamiltonian});
    figures.push_back({"its order, from half as fine a mesh", std::log2(coarse_hamiltonian / hamiltonian), from(2),
                       basis::convergence("second order at least")});
    // Two first differences are not the solver's second one where the density has a kink: an error of first order, in a
    // shell of one cell, and so of order 3/2 in the norm.
    figures.push_back({"that of the momentum constraint", std::log2(coarse_momentum / momentum), from(1.4),
                       basis::convergence("order 3/2, from the kink of the density at the surface, less 0.1")});
    return figures;
}

}  // namespace periastron::verify

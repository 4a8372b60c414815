#include "gravity/multipole_method.hpp"

#include <deque>

#include "gravity/expansion.hpp"

namespace periastron {
namespace {

using namespace expansion;

// All lengths and masses in this file are in units of the neighbourhood's scale.

/// What the walk reads of a node.
struct Cell {
    Vec3d centre;  ///< of mass
    double radius;
    float closest;               ///< the largest `closest_distance` of a particle inside
    std::uint32_t second_child;  ///< zero for a leaf
};

/// A node as a source. Its multipoles of order n are divided by sizeⁿ, which keeps them within a float's range.
template <class T>
struct Source {
    static constexpr int first_moment = terms_through(1);  // the dipole vanishes about the centre of mass
    static constexpr int moments = terms_through(order - 1) - first_moment;
    T mass;
    T size;
    std::array<T, (moments + 2 + 3) / 4 * 4 - 2> moment;
};

/// A particle, relative to the centre of its leaf.
template <class T>
struct Body {
    Vec3<T> position;
    T mass;
    T closest_squared;
};

template <class T>
struct Separation {
    Vec3<T> offset;
    T unused;
};

/// A list that is filled without branches: an entry is always written, and kept only if it counts.
struct List {
    std::vector<std::uint32_t> entries;
    std::size_t size = 0;

    void make_room(std::size_t more) {
        if (entries.size() < size + more) entries.resize(2 * (size + more));
    }
    [[nodiscard]] std::span<const std::uint32_t> view() const { return {entries.data(), size}; }
};

/// A node whose field is still to be found: the far field so far, and the nodes that its parent passed down.
struct Task {
    std::uint32_t node = 0;
    Local<double> field{};
    std::vector<std::uint32_t> sources;
};

template <class Scalar>
class Method final : public MultipoleMethod {
    using Real = Lanes<Scalar>;

public:
    Method(double opening_angle, double gravitational_constant)
        : inverse_angle_(1 / opening_angle), gravitational_constant_(gravitational_constant) {}

    void solve(const Neighbourhood& neighbourhood, std::span<Vec3d> acceleration,
               std::span<double> potential) override {
        neighbourhood_ = &neighbourhood;
        acceleration_ = acceleration;
        potential_ = potential;
        const Tree& tree = neighbourhood.tree;
        cells_.resize(tree.owned_nodes);
        multipoles_.resize(tree.owned_nodes);
        sources_.resize(tree.owned_nodes);
        bodies_.resize(tree.nodes[0].end);
        tree.bottom_up([&](std::uint32_t node) {
            tree.nodes[node].is_group ? summarise_leaf(node) : summarise_parent(node);
            make_source(node);
        });

        std::vector<Task> tasks;
        descend(0, {}, {}, 0, &tasks);
        parallel_tasks(tasks.size(), [&](std::size_t i) {
            const FlushSubnormals flush;
            descend(tasks[i].node, tasks[i].field, tasks[i].sources, 0, nullptr);
        });
    }

private:
    [[gnu::flatten]] void summarise_leaf(std::uint32_t index) {
        const Node& node = neighbourhood_->tree.nodes[index];
        const auto points = std::span(neighbourhood_->points).subspan(node.begin, node.size());
        const double per_length = 1 / neighbourhood_->scale.length;
        const double per_mass = 1 / neighbourhood_->scale.mass;
        using Wide = Lanes<double>;
        const auto own = transposed<Point<Wide>, double>(
            [&](int lane) -> const auto& { return points[lane < node.size() ? lane : 0]; });
        const Wide mass = select(Mask<double>::from_bits(first_lanes(node.size())), per_mass * own.mass, 0);
        const Vec3<Wide> relative = per_length * (own.position - points[0].position);
        const Vec3d shift = Vec3d{sum(mass * relative.x), sum(mass * relative.y), sum(mass * relative.z)} / sum(mass);
        const Vec3d centre = per_length * points[0].position + shift;
        const Vec3<Wide> offset = relative - shift;
        const Wide closest = closest_distance * per_length / own.inverse_support;

        const Multipole<Wide> terms = translation<order - 1>(-offset);
        for (std::size_t k = 0; k < terms.size(); ++k) multipoles_[index][k] = sum(mass * terms[k]);
        cells_[index] = {centre, std::sqrt(std::ranges::max(dot(offset, offset).values())),
                         static_cast<float>(std::ranges::max(closest.values())), 0};
        for (int lane = 0; lane < node.size(); ++lane) {
            bodies_[node.begin + lane] = {convert<Scalar>(lane_of(offset, lane)), static_cast<Scalar>(mass[lane]),
                                          static_cast<Scalar>(square(closest[lane]))};
        }
    }

    [[gnu::flatten]] void summarise_parent(std::uint32_t index) {
        const Tree& tree = neighbourhood_->tree;
        const std::array children{index + 1, tree.second_child(index)};
        const double share = multipoles_[children[1]][0] / (multipoles_[children[0]][0] + multipoles_[children[1]][0]);
        Cell cell{cells_[children[0]].centre + share * (cells_[children[1]].centre - cells_[children[0]].centre), 0, 0,
                  children[1]};
        Multipole<double> total{};
        for (const std::uint32_t child : children) {
            const Vec3d shift = cell.centre - cells_[child].centre;
            multiply(multipoles_[child], translation<order - 1>(shift), total);
            cell.closest = std::max(cell.closest, cells_[child].closest);
        }
        multipoles_[index] = total;
        cell.radius = radius_about(cell.centre, index, 3);
        cells_[index] = cell;
    }

    /// The radius that holds the spheres of a node's descendants some levels down; deeper is tighter.
    [[nodiscard]] double radius_about(const Vec3d& centre, std::uint32_t parent, int levels) const {
        double radius = 0;
        for (const std::uint32_t child : {parent + 1, neighbourhood_->tree.second_child(parent)}) {
            const Cell& cell = cells_[child];
            radius = std::max(radius, levels > 1 && cell.second_child != 0 ? radius_about(centre, child, levels - 1)
                                                                           : norm(cell.centre - centre) + cell.radius);
        }
        return radius;
    }

    [[nodiscard]] double size_of(std::uint32_t index) const { return cells_[index].radius + cells_[index].closest; }

    void make_source(std::uint32_t index) {
        const double size = size_of(index);
        Source<Scalar>& source = sources_[index];
        source.mass = static_cast<Scalar>(multipoles_[index][0]);
        source.size = static_cast<Scalar>(size);
        double factor = 1 / size;
        for (int degree = 2; degree < order; ++degree) {
            factor /= size;
            for (int k = terms_below(degree); k < terms_through(degree); ++k) {
                source.moment[k - source.first_moment] = static_cast<Scalar>(factor * multipoles_[index][k]);
            }
        }
    }

    /// Sorts `sources`, and the children of those that it opens, into the far ones and those left for the sink's
    /// children, or for direct summation if it is a leaf.
    void classify(std::uint32_t sink, std::span<const std::uint32_t> sources, List& far, List& left) const {
        thread_local std::array<List, 2> rounds;
        const Cell own = cells_[sink];
        const bool is_leaf = own.second_child == 0;
        far.size = left.size = 0;
        for (int round = 0; !sources.empty(); round ^= 1) {
            List& opened = rounds[round];
            opened.size = 0;
            opened.make_room(2 * sources.size());
            far.make_room(sources.size() + lane_count);
            left.make_room(sources.size() + 1);
            std::uint32_t* far_end = &far.entries[far.size];
            std::uint32_t* left_end = &left.entries[left.size];
            std::uint32_t* opened_end = opened.entries.data();
            for (const std::uint32_t source : sources) {
                const Cell& other = cells_[source];
                const Vec3d d = own.centre - other.centre;
                const double radii = own.radius + other.radius;
                // The larger cell dominates the error, so it counts for more.
                const double extent = radii + 0.25 * std::abs(own.radius - other.radius);
                const double least = std::max(inverse_angle_ * extent, radii + std::min(own.closest, other.closest));
                const int is_near = dot(d, d) <= least * least ? 1 : 0;
                const int is_larger =
                    int{other.radius > own.radius} | (int{other.radius == own.radius} & int{source < sink});
                const int opens = is_near & int{other.second_child != 0} & (int{is_leaf} | is_larger);
                *far_end = *left_end = source;
                opened_end[0] = source + 1;
                opened_end[1] = other.second_child;
                far_end += 1 - is_near;
                left_end += is_near - opens;
                opened_end += std::ptrdiff_t{2} * opens;
            }
            far.size = far_end - far.entries.data();
            left.size = left_end - left.entries.data();
            sources = {opened.entries.data(), opened_end};
        }
    }

    /// Adds the field of far sources to a node's local expansion. The lanes are the sources.
    [[gnu::flatten]] void add_far_field(std::uint32_t sink, List& far, Local<double>& field) const {
        if (far.size == 0) return;
        std::fill_n(&far.entries[far.size], lane_count, far.entries[0]);
        const double size = size_of(sink);
        const Separation<double> origin{cells_[sink].centre, 0};
        Local<Real> total{};  // the terms of order n are multiplied by sizeⁿ
        for (std::size_t first = 0; first < far.size; first += lane_count) {
            const std::uint32_t* indices = &far.entries[first];
            std::array<Separation<Scalar>, lane_count> separations;
            for (int lane = 0; lane < lane_count; ++lane) {
                store_relative<Scalar>(reinterpret_cast<const Separation<double>&>(cells_[indices[lane]]), origin,
                                       {{-1, -1, -1}, 0}, separations[lane]);
            }
            const Vec3<Real> offset =
                transposed<Separation<Real>, Scalar>([&](int lane) -> const auto& { return separations[lane]; }).offset;
            const auto source =
                transposed<Source<Real>, Scalar>([&](int lane) -> const auto& { return sources_[indices[lane]]; });
            const Real inverse_distance = 1 / norm(offset);
            const Local<Real> derivatives = derivatives_of_inverse_distance(inverse_distance * offset);

            const auto in_use = Mask<Scalar>::from_bits(first_lanes(std::min<int>(lane_count, far.size - first)));
            std::array<Real, order + 1> source_factor{1};
            std::array<Real, order + 1> sink_factor{select(in_use, inverse_distance, 0)};
            for (int n = 1; n <= order; ++n) {
                source_factor[n] = source_factor[n - 1] * (source.size * inverse_distance);
                sink_factor[n] = sink_factor[n - 1] * (size * inverse_distance);
            }
            Multipole<Real> multipole;
            multipole[0] = source.mass;
            unrolled<Source<Real>::first_moment, terms_through(order - 1)>([&](auto k) {
                multipole[k] = source_factor[powers[k].degree()] * source.moment[k - Source<Real>::first_moment];
            });
            unrolled<0, terms_through(order)>([&](auto n) {
                total[n] += sink_factor[powers[n].degree()] * contract<n, false>(multipole, derivatives);
            });
        }
        double factor = 1;
        for (int degree = 0; degree <= order; ++degree, factor /= size) {
            for (int k = terms_below(degree); k < terms_through(degree); ++k) field[k] += factor * sum(total[k]);
        }
    }

    /// Evaluates the far field at a leaf's particles, and adds the near leaves directly. The lanes are the particles.
    [[gnu::flatten]] void finish_leaf(std::uint32_t sink, const Local<double>& field,
                                      std::span<const std::uint32_t> near) const {
        const std::vector<Node>& nodes = neighbourhood_->tree.nodes;
        const Node& node = nodes[sink];
        const auto own = transposed<Body<Real>, Scalar>(
            [&](int lane) -> const auto& { return bodies_[node.begin + (lane < node.size() ? lane : 0)]; });

        Real depth = 0;  // minus the potential
        Vec3<Real> pull;
        for (const std::uint32_t source : near) {
            const Vec3<Real> position = own.position + convert<Scalar>(cells_[sink].centre - cells_[source].centre);
            for (const Body<Scalar>& other : std::span(bodies_).subspan(nodes[source].begin, nodes[source].size())) {
                const Vec3<Real> d = other.position - position;
                const Real inverse = inverse_sqrt(max(dot(d, d), min(own.closest_squared, other.closest_squared)));
                const Real well = other.mass * inverse;
                depth += well;
                pull += (well * square(inverse)) * d;
            }
        }

        const double size = size_of(sink);
        Local<Scalar> scaled;
        double factor = 1;
        for (int degree = 0; degree <= order; ++degree, factor *= size) {
            for (int k = terms_below(degree); k < terms_through(degree); ++k)
                scaled[k] = static_cast<Scalar>(factor * field[k]);
        }
        const auto shift = translation<order>((1 / size) * own.position);
        depth += contract<0>(shift, scaled);
        pull += (1 / size) * Vec3{contract<1>(shift, scaled), contract<2>(shift, scaled), contract<3>(shift, scaled)};

        const Scale& scale = neighbourhood_->scale;
        const double unit = gravitational_constant_ * scale.mass / scale.length;
        for (int lane = 0; lane < node.size(); ++lane) {
            potential_[node.begin + lane] = -unit * depth[lane];
            acceleration_[node.begin + lane] += (unit / scale.length) * lane_of(pull, lane);
        }
    }

    [[nodiscard, gnu::flatten]] static Local<double> shifted(const Local<double>& field, const Vec3d& shift) {
        const auto operation = translation<order>(shift);
        Local<double> result;
        unrolled<0, terms_through(order)>([&](auto n) { result[n] = contract<n>(operation, field); });
        return result;
    }

    /// Finds the field in a subtree. With `tasks`, it stops at the tree's branches and lists them there.
    void descend(std::uint32_t sink, Local<double> field, std::span<const std::uint32_t> sources, std::size_t depth,
                 std::vector<Task>* tasks) const {
        if (tasks != nullptr && std::ranges::binary_search(neighbourhood_->tree.branches, sink)) {
            tasks->push_back({sink, field, {sources.begin(), sources.end()}});
            return;
        }
        thread_local List far;
        thread_local std::deque<List> levels;
        List& left = depth < levels.size() ? levels[depth] : levels.emplace_back();
        classify(sink, sources, far, left);
        add_far_field(sink, far, field);

        // A node's interaction with itself becomes that of each child with itself and with the other.
        left.make_room(1);
        std::uint32_t& itself = left.entries[left.size++];
        const std::array children{sink + 1, cells_[sink].second_child};
        if (children[1] == 0) {
            itself = sink;
            finish_leaf(sink, field, left.view());
            return;
        }
        for (int i = 0; i < 2; ++i) {
            itself = children[1 - i];
            descend(children[i], shifted(field, cells_[children[i]].centre - cells_[sink].centre), left.view(),
                    depth + 1, tasks);
        }
    }

    double inverse_angle_;
    double gravitational_constant_;
    const Neighbourhood* neighbourhood_ = nullptr;
    std::span<Vec3d> acceleration_;
    std::span<double> potential_;
    std::vector<Cell> cells_;
    std::vector<Multipole<double>> multipoles_;
    std::vector<Source<Scalar>> sources_;
    std::vector<Body<Scalar>> bodies_;
};

}  // namespace

std::unique_ptr<MultipoleMethod> MultipoleMethod::make(Precision precision, double opening_angle,
                                                       double gravitational_constant) {
    if (precision == Precision::mixed) return std::make_unique<Method<float>>(opening_angle, gravitational_constant);
    return std::make_unique<Method<double>>(opening_angle, gravitational_constant);
}

}  // namespace periastron

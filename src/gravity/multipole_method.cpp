#include "gravity/multipole_method.hpp"

#include <deque>

#include "gravity/expansion.hpp"

namespace periastron {
namespace {

using namespace expansion;

// All lengths and masses in this file are in units of the neighbourhood's scale.

struct Sphere {
    Vec3d centre;  ///< of mass
    double radius;
};

/// A node as a source. Its multipoles of order n are divided by sizeⁿ, which keeps them within a float's range.
template <class T>
struct Source {
    static constexpr int first_moment = terms_through(1);  // the dipole vanishes about the centre of mass
    static constexpr int moments = terms_through(order - 1) - first_moment;
    T mass;
    std::array<T, moments | 3> moment;  ///< padded, so that rows turn into lanes in blocks of four
};

/// A particle, relative to the centre of its leaf.
template <class T>
struct Body {
    Vec3<T> position;
    T mass;
    T closest_squared;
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
    Method(const MultipoleAccuracy& accuracy, double gravitational_constant)
        : accuracy_(accuracy), gravitational_constant_(gravitational_constant) {}

    void solve(const Neighbourhood& neighbourhood, std::span<Vec3d> acceleration,
               std::span<double> potential) override {
        neighbourhood_ = &neighbourhood;
        acceleration_ = acceleration;
        potential_ = potential;
        const Tree& tree = neighbourhood.tree;
        cells_.resize(tree.owned_nodes);
        spheres_.resize(tree.owned_nodes);
        multipoles_.resize(tree.owned_nodes);
        sources_.resize(tree.owned_nodes);
        bodies_.resize(tree.nodes[0].end);
        tree.bottom_up([&](std::uint32_t node) {
            tree.nodes[node].is_group ? summarise_leaf(node) : summarise_parent(node);
            make_source(node);
        });

        estimate_field();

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
        spheres_[index] = {centre, std::sqrt(std::ranges::max(dot(offset, offset).values()))};
        cells_[index].place.closest = static_cast<Scalar>(std::ranges::max(closest.values()));
        const Vec3 offsets{offset.x.values(), offset.y.values(), offset.z.values()};
        const auto masses = mass.values();
        const auto closest_squared = square(closest).values();
        for (int lane = 0; lane < node.size(); ++lane) {
            bodies_[node.begin + lane] = {convert<Scalar>(Vec3d{offsets.x[lane], offsets.y[lane], offsets.z[lane]}),
                                          static_cast<Scalar>(masses[lane]),
                                          static_cast<Scalar>(closest_squared[lane])};
        }
    }

    [[gnu::flatten]] void summarise_parent(std::uint32_t index) {
        const std::uint32_t first = index + 1;
        const std::uint32_t second = neighbourhood_->tree.second_child(index);
        const double share = multipoles_[second][0] / (multipoles_[first][0] + multipoles_[second][0]);
        const Vec3d centre = spheres_[first].centre + share * (spheres_[second].centre - spheres_[first].centre);
        Multipole<double> total{};
        for (const std::uint32_t child : {first, second}) {
            multiply(multipoles_[child], translation<order - 1>(centre - spheres_[child].centre), total);
        }
        multipoles_[index] = total;
        spheres_[index] = {centre, radius_about(centre, index, 3)};
        cells_[index].place.closest = std::max(cells_[first].place.closest, cells_[second].place.closest);
    }

    /// The radius that holds the spheres of a node's descendants some levels down; deeper is tighter.
    [[nodiscard]] double radius_about(const Vec3d& centre, std::uint32_t parent, int levels) const {
        const Tree& tree = neighbourhood_->tree;
        double radius = 0;
        for (const std::uint32_t child : {parent + 1, tree.second_child(parent)}) {
            radius = std::max(radius, levels > 1 && !tree.nodes[child].is_group
                                          ? radius_about(centre, child, levels - 1)
                                          : norm(spheres_[child].centre - centre) + spheres_[child].radius);
        }
        return radius;
    }

    [[nodiscard]] double size_of(std::uint32_t index) const { return cells_[index].place.size(); }

    /// Fills in a node's rows for the walk and for the far field.
    void make_source(std::uint32_t index) {
        Cell<Scalar>& cell = cells_[index];
        cell.place.centre = convert<Scalar>(spheres_[index].centre);
        cell.place.remainder = convert<Scalar>(spheres_[index].centre - cell.place.centre);
        cell.place.radius = static_cast<Scalar>(spheres_[index].radius);
        cell.children = neighbourhood_->tree.nodes[index].is_group ? 0 : 2;
        const double per_size = 1 / size_of(index);
        cell.field = static_cast<Scalar>(multipoles_[index][0] * square(per_size));
        cell.density = static_cast<Scalar>(cell.field * per_size);

        Source<Scalar>& source = sources_[index];
        source.mass = static_cast<Scalar>(multipoles_[index][0]);
        double factor = per_size;
        for (int degree = 2; degree < order; ++degree) {
            factor *= per_size;
            for (int k = terms_below(degree); k < terms_through(degree); ++k) {
                source.moment[k - source.first_moment] = static_cast<Scalar>(factor * multipoles_[index][k]);
            }
        }
    }

    void estimate_field() {
        for (std::uint32_t index = 0; index < cells_.size(); ++index) {
            Cell<Scalar>& cell = cells_[index];
            cell.inverse_field = 1 / cell.field;
            if (cell.children == 0) continue;
            for (const std::uint32_t child : {index + 1, neighbourhood_->tree.second_child(index)}) {
                cells_[child].field = std::max(cells_[child].field, cell.field);
            }
        }
    }

    /// Adds the field of far sources to a node's local expansion. The lanes are the sources.
    [[gnu::flatten]] void add_far_field(std::uint32_t sink, NodeList& far, Local<double>& field) const {
        if (far.size == 0) return;
        std::fill_n(&far.entries[far.size], lane_count, far.entries[0]);
        const double size = size_of(sink);
        const Place<Scalar> own = cells_[sink].place;
        Local<Real> total{};  // the terms of order n are multiplied by sizeⁿ
        for (std::size_t first = 0; first < far.size; first += lane_count) {
            const std::uint32_t* indices = &far.entries[first];
            const auto other =
                transposed<Place<Real>, Scalar>([&](int lane) -> const auto& { return cells_[indices[lane]].place; });
            const Vec3<Real> offset = separation(own, other);
            const auto source =
                transposed<Source<Real>, Scalar>([&](int lane) -> const auto& { return sources_[indices[lane]]; });
            const Real inverse_distance = 1 / norm(offset);
            const Local<Real> derivatives = derivatives_of_inverse_distance(inverse_distance * offset);

            const auto in_use = Mask<Scalar>::from_bits(first_lanes(std::min<int>(lane_count, far.size - first)));
            std::array<Real, order + 1> source_factor{1};
            std::array<Real, order + 1> sink_factor{select(in_use, inverse_distance, 0)};
            for (int n = 1; n <= order; ++n) {
                source_factor[n] = source_factor[n - 1] * (other.size() * inverse_distance);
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
            const Vec3<Real> position = own.position + separation(cells_[sink].place, cells_[source].place);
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
        const Tree& tree = neighbourhood_->tree;
        thread_local NodeList far;
        thread_local std::deque<NodeList> levels;
        NodeList& left = depth < levels.size() ? levels[depth] : levels.emplace_back();
        classify<order>(
            cells_, [&](std::uint32_t node) { return tree.second_child(node); }, accuracy_, sink, sources, far, left);
        add_far_field(sink, far, field);

        // A node's interaction with itself becomes that of each child with itself and with the other.
        std::uint32_t& itself = *left.end_with_room(1);
        ++left.size;
        if (tree.nodes[sink].is_group) {
            itself = sink;
            finish_leaf(sink, field, left.view());
            return;
        }
        const std::array children{sink + 1, tree.second_child(sink)};
        for (int i = 0; i < 2; ++i) {
            itself = children[1 - i];
            descend(children[i], shifted(field, spheres_[children[i]].centre - spheres_[sink].centre), left.view(),
                    depth + 1, tasks);
        }
    }

    MultipoleAccuracy accuracy_;
    double gravitational_constant_;
    const Neighbourhood* neighbourhood_ = nullptr;
    std::span<Vec3d> acceleration_;
    std::span<double> potential_;
    std::vector<Sphere> spheres_;
    std::vector<Cell<Scalar>> cells_;
    std::vector<Multipole<double>> multipoles_;
    std::vector<Source<Scalar>> sources_;
    std::vector<Body<Scalar>> bodies_;
};

}  // namespace

std::unique_ptr<MultipoleMethod> MultipoleMethod::make(Precision precision, const MultipoleAccuracy& accuracy,
                                                       double gravitational_constant) {
    if (precision == Precision::mixed) return std::make_unique<Method<float>>(accuracy, gravitational_constant);
    return std::make_unique<Method<double>>(accuracy, gravitational_constant);
}

}  // namespace periastron

#include "gravity/multipole_method.hpp"

#include <atomic>
#include <deque>
#include <mutex>
#include <stdexcept>

#include "gravity/cells.hpp"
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

/// `first` times each power of a ratio.
template <class Real>
HWY_INLINE std::array<Real, order + 1> powers_of(const Real& ratio, const Real& first) {
    std::array<Real, order + 1> all{first};
    for (int n = 1; n <= order; ++n) all[n] = all[n - 1] * ratio;
    return all;
}

/// A source's multipoles over the powers of a distance, given its size over that distance.
template <class T, class Real>
HWY_INLINE Multipole<Real> multipole_of(const Source<T>& source, const Real& angle) {
    constexpr int first = Source<T>::first_moment;
    const auto factor = powers_of(angle, Real{1});
    Multipole<Real> multipole;
    multipole[0] = source.mass;
    unrolled<first, terms_through(order - 1)>(
        [&](auto k) { multipole[k] = factor[powers[k].degree()] * source.moment[k - first]; });
    return multipole;
}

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

/// The same for a walk that only finds out which of the other ranks' nodes are needed.
struct Scout {
    std::uint32_t node = 0;
    std::vector<std::uint32_t> sources;  ///< without own nodes
};

/// The last rounds in which a node was put in its place, was summed anew, and had an active particle of this rank.
struct Rounds {
    std::uint64_t placed = 0;
    std::uint64_t summed = 0;
    std::uint64_t active = 0;
};

/// About what the walk's parts cost, in turns of a pair loop.
namespace cost {
constexpr std::size_t sink = 60;
constexpr std::size_t source = 2;
constexpr std::size_t leaf = 5;
}  // namespace cost

template <class Scalar>
class Method final : public MultipoleMethod {
    using Real = Lanes<Scalar>;

public:
    Method(const MultipoleAccuracy& accuracy, double gravitational_constant)
        : accuracy_(accuracy), gravitational_constant_(gravitational_constant) {}

    void summarise(const Domain& domain) override {
        neighbourhood_ = &domain.neighbourhood();
        forecast_ = domain.is_in_focus() ? &domain.forecast() : nullptr;
        const Tree& part = neighbourhood_->tree;
        tree_ = &domain.whole_tree();
        ++round_;
        make_room(tree_->owned_nodes + domain.crown().nodes.size());
        multipoles_.resize(tree_->owned_nodes + domain.crown().nodes.size());
        bodies_.resize(tree_->nodes[0].end);
        part.bottom_up([&](std::uint32_t index) {
            const Node& node = part.nodes[index];
            if (index == 0) return;
            node.is_group ? summarise_leaf(node.origin) : summarise_parent(node.origin);
            make_source(node.origin, node.is_group, node.is_active);
        });
        essential_.begin(domain.crown(), *tree_,
                         {[this](std::uint32_t node, ranks::Parcel& parcel) { pack(node, parcel); },
                          [this](std::uint32_t node, ranks::Parcel& parcel) { unpack(node, parcel); }});
        essential_.for_each_shared([&](std::uint32_t node) {
            const auto [first, second] = essential_.children(node);
            if (rounds_[first].summed != round_ && rounds_[second].summed != round_) return;
            summarise_parent(node);
            make_source(node, false, is_active(first) || is_active(second));
        });
        const std::uint32_t root = essential_.root();
        total_mass_ = cells_[root].density * power<3>(cells_[root].place.size());
        if (forecast_ == nullptr) estimate_field(root, 0);
    }

    void solve(std::span<Vec3d> acceleration, std::span<double> potential) override {
        acceleration_ = acceleration;
        potential_ = potential;
        const std::uint32_t root = essential_.root();
        std::vector<Scout> scouts;
        if (is_active(root) && !essential_.is_own(root)) scouts.push_back({root, {}});
        essential_.explore(std::move(scouts), [this](const Scout& scout, std::vector<Scout>& later) {
            const FlushSubnormals flush;
            reconnoitre(scout, later);
        });
        if (!is_active(root)) return;
        TaskTree::run(tree_->branches.size() > 1, [&](TaskTree& tasks) {
            tasks_ = &tasks;
            perform({root, {}, {}});
        });
    }

    /// A node's children, at their present places, or zeros if another rank has yet to send them.
    Children open(std::uint32_t node) {
        const Children children = is_own(node) ? tree_->children(node) : essential_.open(node);
        if (forecast_ == nullptr || children[0] == 0) return children;
        for (const std::uint32_t child : children) {
            if (std::atomic_ref(rounds_[child].placed).load(std::memory_order_acquire) != round_) catch_up(child);
        }
        return children;
    }

    [[nodiscard]] bool precedes(std::uint32_t a, std::uint32_t b) const {
        return essential_.first_particle(a) < essential_.first_particle(b);
    }
    [[nodiscard]] Scalar total_mass() const { return total_mass_; }

    /// Both nodes ask this of each other, and must get the same answer; so there is only one copy of its code.
    [[nodiscard, gnu::noinline, gnu::flatten]] bool is_far_from_each(std::uint32_t leaf, std::uint32_t node) const {
        const auto broadcast = [&](std::uint32_t index) {
            const auto& [place, density, field, inverse_field, children] = cells_[index];
            return Cell<Real>{
                {convert<Real>(place.centre), place.radius, convert<Real>(place.remainder), place.closest},
                density,
                field,
                inverse_field,
                children};
        };
        Cell<Real> each = broadcast(leaf);
        each.place.remainder += bodies_of(leaf).position;
        each.place.radius = 0;
        return !any(!are_far<order>(each, broadcast(node), total_mass_, accuracy_));
    }

private:
    [[nodiscard]] bool is_own(std::uint32_t node) const { return node < tree_->owned_nodes; }
    [[nodiscard]] bool is_active(std::uint32_t node) const { return rounds_[node].active == round_; }
    [[nodiscard]] bool is_leaf(std::uint32_t node) const { return cells_[node].children == 0; }
    [[nodiscard]] bool is_in_trunk(std::uint32_t node) const {
        return !is_own(node) || std::ranges::binary_search(tree_->trunk, node);
    }

    [[nodiscard]] std::span<const Body<Scalar>> bodies_in(std::uint32_t leaf) const {
        const Block block = is_own(leaf) ? tree_->nodes[leaf].particles() : far_bodies_[leaf - tree_->owned_nodes];
        return {bodies_.data() + block.begin, bodies_.data() + block.end};
    }

    /// A lane without a particle repeats the first, without its mass.
    [[nodiscard]] Body<Real> bodies_of(std::uint32_t leaf) const {
        const auto rows = bodies_in(leaf);
        const auto size = static_cast<int>(rows.size());
        auto bodies =
            transposed<Body<Real>, Scalar>([&](int lane) -> const auto& { return rows[lane < size ? lane : 0]; });
        bodies.mass = select(Mask<Scalar>::from_bits(first_lanes(size)), bodies.mass, 0);
        return bodies;
    }

    void make_room(std::size_t nodes) {
        if (nodes <= cells_.size() && nodes - tree_->owned_nodes <= far_bodies_.size()) return;
        nodes = std::max(nodes, cells_.size());
        cells_.resize(nodes);
        spheres_.resize(nodes);
        sources_.resize(nodes);
        rounds_.resize(nodes);
        far_bodies_.resize(nodes - tree_->owned_nodes);
    }

    /// A patch comes with the multipoles from which the shared nodes are summed.
    void pack(std::uint32_t node, ranks::Parcel& parcel) {
        if (rounds_[node].placed != round_) catch_up(node);
        parcel.put(cells_[node], spheres_[node], sources_[node]);
        if (is_leaf(node)) parcel.put_all(bodies_in(node));
        if (essential_.is_patch(node)) parcel.put(multipoles_[node], rounds_[node].summed == round_);
    }

    void unpack(std::uint32_t node, ranks::Parcel& parcel) {
        make_room(essential_.size());
        parcel.take_into(cells_[node], spheres_[node], sources_[node]);
        rounds_[node] = {.placed = round_};
        if (is_leaf(node)) {
            const auto begin = static_cast<std::uint32_t>(bodies_.size());
            const Block block = far_bodies_[node - tree_->owned_nodes] = {begin, begin + essential_.far(node).size};
            bodies_.resize(block.end);
            parcel.take_all(block.of(std::span(bodies_)));
        }
        if (!essential_.is_patch(node)) return;
        parcel.take_into(multipoles_[node]);
        if (parcel.take<bool>()) rounds_[node].summed = round_;
    }

    [[nodiscard]] bool is_larger(std::uint32_t a, std::uint32_t b) const {
        return cells_[a].place.radius > cells_[b].place.radius;
    }

    /// Whichever thread first needs a node that lags behind moves it, and any would move it alike.
    [[gnu::noinline]] void catch_up(std::uint32_t node) {
        const std::scoped_lock lock(locks_[node % locks_.size()]);
        if (rounds_[node].placed == round_) return;
        spheres_[node].centre = forecast_->centre_of_mass(node) / neighbourhood_->scale.length;
        place_cell(node);
        std::atomic_ref(rounds_[node].placed).store(round_, std::memory_order_release);
    }

    void place_cell(std::uint32_t index) {
        Place<Scalar>& place = cells_[index].place;
        place.centre = convert<Scalar>(spheres_[index].centre);
        place.remainder = convert<Scalar>(spheres_[index].centre - place.centre);
    }

    [[gnu::flatten]] void summarise_leaf(std::uint32_t index) {
        const Node& node = tree_->nodes[index];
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
        spheres_[index] = {centre, std::sqrt(greatest(dot(offset, offset)))};
        cells_[index].place.closest = static_cast<Scalar>(greatest(closest));
        const Vec3 offsets{offset.x.values(), offset.y.values(), offset.z.values()};
        const auto masses = mass.values();
        const auto closest_squared = square(closest).values();
        for (int lane = 0; lane < node.size(); ++lane) {
            bodies_[node.begin + lane] = {convert<Scalar>(Vec3d{offsets.x[lane], offsets.y[lane], offsets.z[lane]}),
                                          static_cast<Scalar>(masses[lane]),
                                          static_cast<Scalar>(closest_squared[lane])};
        }
    }

    [[gnu::flatten, gnu::noinline]] void summarise_parent(std::uint32_t index) {
        const auto [first, second] = open(index);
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
    [[nodiscard]] double radius_about(const Vec3d& centre, std::uint32_t parent, int levels) {
        double radius = 0;
        for (const std::uint32_t child : open(parent)) {
            radius = std::max(radius, levels > 1 && !is_leaf(child)
                                          ? radius_about(centre, child, levels - 1)
                                          : norm(spheres_[child].centre - centre) + spheres_[child].radius);
        }
        return radius;
    }

    [[nodiscard]] double size_of(std::uint32_t index) const { return cells_[index].place.size(); }

    /// Fills in a node's rows for the walk and for the far field.
    [[gnu::noinline]] void make_source(std::uint32_t index, bool is_group, bool is_active) {
        rounds_[index] = {.placed = round_, .summed = round_, .active = is_active ? round_ : 0};
        Cell<Scalar>& cell = cells_[index];
        place_cell(index);
        cell.place.radius = static_cast<Scalar>(spheres_[index].radius);
        cell.children = is_group ? 0 : 2;
        const double per_size = 1 / size_of(index);
        const double field = multipoles_[index][0] * square(per_size);
        cell.density = static_cast<Scalar>(field * per_size);
        // It depends on the ancestors, and only steers the accuracy, so substeps keep it.
        if (forecast_ == nullptr) cell.field = static_cast<Scalar>(field);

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

    void estimate_field(std::uint32_t index, Scalar above) {
        Cell<Scalar>& cell = cells_[index];
        cell.field = std::max(cell.field, above);
        cell.inverse_field = 1 / cell.field;
        for (const std::uint32_t child : essential_.children(index)) {
            if (child != 0) estimate_field(child, cell.field);
        }
    }

    /// Walks as `descend` will, but among the other ranks' nodes alone, and computes no field.
    void reconnoitre(const Scout& scout, std::vector<Scout>& later) {
        thread_local Verdicts verdicts;
        if (!classify<order>(cells_, *this, accuracy_, scout.node, scout.sources, verdicts))
            return later.push_back(scout);
        if (is_leaf(scout.node)) return;
        std::vector<std::uint32_t> left;
        std::ranges::copy_if(verdicts.left.view(), std::back_inserter(left),
                             [&](std::uint32_t node) { return !is_own(node); });
        const Children children = open(scout.node);
        for (int i = 0; i < 2; ++i) {
            Scout next{children[i], left};
            if (!is_own(children[1 - i])) next.sources.push_back(children[1 - i]);
            if (!is_active(next.node) || (is_own(next.node) && next.sources.empty())) continue;
            is_in_trunk(scout.node) ? later.push_back(std::move(next)) : reconnoitre(next, later);
        }
    }

    /// Adds the field of far sources to a node's local expansion. The lanes are the sources, or a large leaf's
    /// particles.
    [[gnu::flatten]] void add_far_field(std::uint32_t sink, Verdicts& verdicts, Local<double>& field) const {
        NodeList& far = verdicts.far;
        if (far.size + verdicts.far_from_each.size == 0) return;
        if (far.size > 0) std::fill_n(&far.entries[far.size], lane_count, far.entries[0]);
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
            const auto sink_factor = powers_of(size * inverse_distance, select(in_use, inverse_distance, 0));
            const Multipole<Real> multipole = multipole_of(source, other.size() * inverse_distance);
            unrolled<0, terms_through(order)>([&](auto n) {
                total[n] += sink_factor[powers[n].degree()] * contract<n, false>(multipole, derivatives);
            });
        }
        for (const std::uint32_t leaf : verdicts.far_from_each.view()) {
            if (is_larger(sink, leaf)) continue;
            const Body<Real> bodies = bodies_of(leaf);
            const Vec3<Real> offset = separation(own, cells_[leaf].place) - bodies.position;
            const Real inverse_distance = 1 / norm(offset);
            const Local<Real> derivatives = derivatives_of_inverse_distance(inverse_distance * offset);
            const auto sink_factor = powers_of(size * inverse_distance, bodies.mass * inverse_distance);
            unrolled<0, terms_through(order)>(
                [&](auto n) { total[n] += sink_factor[powers[n].degree()] * derivatives[n]; });
        }
        double factor = 1;
        for (int degree = 0; degree <= order; ++degree, factor /= size) {
            for (int k = terms_below(degree); k < terms_through(degree); ++k) field[k] += factor * sum(total[k]);
        }
    }

    /// Evaluates the far field at a leaf's particles, and adds the near leaves directly. The lanes are the particles.
    [[gnu::flatten]] void finish_leaf(std::uint32_t sink, const Local<double>& field, const Verdicts& verdicts) const {
        const Node& node = tree_->nodes[sink];
        const Body<Real> own = bodies_of(sink);

        Real depth = 0;  // minus the potential
        Vec3<Real> pull;
        for (const std::uint32_t source : verdicts.far_from_each.view()) {
            if (is_larger(source, sink)) continue;
            const Vec3<Real> offset = own.position + separation(cells_[sink].place, cells_[source].place);
            const Real inverse = 1 / norm(offset);
            const Local<Real> derivatives = derivatives_of_inverse_distance(inverse * offset);
            const Multipole<Real> multipole = multipole_of(sources_[source], size_of(source) * inverse);
            depth += inverse * contract<0, false>(multipole, derivatives);
            pull += square(inverse) * Vec3{contract<1, false>(multipole, derivatives),
                                           contract<2, false>(multipole, derivatives),
                                           contract<3, false>(multipole, derivatives)};
        }
        for (const std::uint32_t source : verdicts.left.view()) {
            const Vec3<Real> position = own.position + separation(cells_[sink].place, cells_[source].place);
            for (const Body<Scalar>& other : bodies_in(source)) {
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

    void perform(const Task& task) {
        const FlushSubnormals flush;
        descend(task.node, task.field, task.sources, 0);
    }

    /// Finds the field in a subtree. The children of a node in the trunk become tasks for any thread.
    void descend(std::uint32_t sink, Local<double> field, std::span<const std::uint32_t> sources, std::size_t depth) {
        thread_local std::deque<Verdicts> levels;
        Verdicts& verdicts = depth < levels.size() ? levels[depth] : levels.emplace_back();
        if (!classify<order>(cells_, *this, accuracy_, sink, sources, verdicts))
            throw std::logic_error("the multipole method lacks a node of another rank");
        if (is_own(sink)) {
            neighbourhood_->work[sink] +=
                cost::sink + cost::source * verdicts.far.size +
                cost::leaf * (verdicts.far_from_each.size + (is_leaf(sink) ? verdicts.left.size : 0));
        }
        add_far_field(sink, verdicts, field);

        // A node's interaction with itself becomes that of each child with itself and with the other.
        NodeList& left = verdicts.left;
        left.push_back(sink);
        if (is_leaf(sink)) {
            finish_leaf(sink, field, verdicts);
            return;
        }
        const auto children = open(sink);
        const bool starts_tasks = depth == 0 && is_in_trunk(sink);
        std::vector<Task> tasks;
        for (int i = 0; i < 2; ++i) {
            if (!is_active(children[i])) continue;
            left.entries[left.size - 1] = children[1 - i];
            const Local<double> passed = shifted(field, spheres_[children[i]].centre - spheres_[sink].centre);
            if (starts_tasks) {
                tasks.push_back({children[i], passed, {left.view().begin(), left.view().end()}});
            } else {
                descend(children[i], passed, left.view(), depth + 1);
            }
        }
        // A task may start at once on this thread, and overwrite the verdicts, so none starts before all are made.
        for (const Task& task : tasks) tasks_->start([this, task] { perform(task); });
    }

    MultipoleAccuracy accuracy_;
    double gravitational_constant_;
    const Neighbourhood* neighbourhood_ = nullptr;
    const Tree* tree_ = nullptr;  ///< the whole one
    EssentialTree essential_;
    TaskTree* tasks_ = nullptr;
    Scalar total_mass_ = 0;
    const Forecast* forecast_ = nullptr;  ///< only in a substep
    std::uint64_t round_ = 0;             ///< counts the summaries
    std::vector<Rounds> rounds_;
    std::array<std::mutex, 64> locks_;
    std::span<Vec3d> acceleration_;
    std::span<double> potential_;
    std::vector<Sphere> spheres_;
    std::vector<Cell<Scalar>> cells_;
    std::vector<Multipole<double>> multipoles_;
    std::vector<Source<Scalar>> sources_;
    std::vector<Body<Scalar>> bodies_;  ///< the own ones, then those of other ranks' leaves
    std::vector<Block> far_bodies_;
};

}  // namespace

std::unique_ptr<MultipoleMethod> MultipoleMethod::make(Precision precision, const MultipoleAccuracy& accuracy,
                                                       double gravitational_constant) {
    if (precision == Precision::mixed) return std::make_unique<Method<float>>(accuracy, gravitational_constant);
    return std::make_unique<Method<double>>(accuracy, gravitational_constant);
}

}  // namespace periastron

#include "gravity/multipole_method.hpp"

#include <deque>
#include <stdexcept>

#include "gravity/source_tree.hpp"

namespace periastron {
namespace {

using namespace expansion;

// All lengths and masses in this file are in units of the neighbourhood's scale.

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

/// About what a sink costs, in turns of a pair loop. The weights match the method's measured share of a step.
std::uint64_t work_of(const Verdicts& verdicts, bool is_leaf) {
    const std::size_t leaves = verdicts.far_from_each.size + (is_leaf ? verdicts.left.size : 0);
    return (80 + 3 * verdicts.far.size + 7 * leaves) / 2;
}

template <class Scalar>
class Method final : public MultipoleMethod {
    using Real = Lanes<Scalar>;

public:
    Method(const MultipoleAccuracy& accuracy, double gravitational_constant)
        : accuracy_(accuracy), gravitational_constant_(gravitational_constant) {}

    void summarise(const Domain& domain) override {
        domain_ = &domain;
        nodes_.summarise(domain);
    }

    void solve(std::span<Vec3d> acceleration, std::span<double> potential) override {
        acceleration_ = acceleration;
        potential_ = potential;
        const std::uint32_t root = nodes_.essential().root();
        std::vector<Scout> scouts;
        if (nodes_.is_active(root) && !nodes_.is_own(root)) scouts.push_back({root, {}});
        nodes_.essential().explore(std::move(scouts), [this](const Scout& scout, std::vector<Scout>& later) {
            const FlushSubnormals flush;
            reconnoitre(scout, later);
        });
        if (!nodes_.is_active(root)) return;
        TaskTree::run(domain_->whole_tree().branches.size() > 1, [&](TaskTree& tasks) {
            tasks_ = &tasks;
            perform({root, {}, {}});
        });
    }

    // What `classify` asks of its walker:
    Children open(std::uint32_t node) { return nodes_.open(node); }
    [[nodiscard]] bool precedes(std::uint32_t a, std::uint32_t b) const { return nodes_.precedes(a, b); }
    [[nodiscard]] Scalar total_mass() const { return nodes_.total_mass(); }

    /// Both nodes ask this of each other, and must get the same answer; so there is only one copy of its code.
    [[nodiscard, gnu::noinline, gnu::flatten]] bool is_far_from_each(std::uint32_t leaf, std::uint32_t node) const {
        const auto broadcast = [&](std::uint32_t index) {
            const auto& [place, density, field, inverse_field, children] = nodes_.cells()[index];
            return Cell<Real>{
                {convert<Real>(place.centre), place.radius, convert<Real>(place.remainder), place.closest},
                density,
                field,
                inverse_field,
                children};
        };
        Cell<Real> each = broadcast(leaf);
        each.place.remainder += nodes_.bodies_of(leaf).position;
        each.place.radius = 0;
        return !any(!are_far<order>(each, broadcast(node), total_mass(), accuracy_));
    }

private:
    [[nodiscard]] bool is_in_trunk(std::uint32_t node) const {
        return !nodes_.is_own(node) || std::ranges::binary_search(domain_->whole_tree().trunk, node);
    }

    [[nodiscard]] bool is_larger(std::uint32_t a, std::uint32_t b) const {
        return nodes_.cells()[a].place.radius > nodes_.cells()[b].place.radius;
    }

    /// Walks as `descend` will, but among the other ranks' nodes alone, and computes no field.
    void reconnoitre(const Scout& scout, std::vector<Scout>& later) {
        thread_local Verdicts verdicts;
        if (!classify<order>(nodes_.cells(), *this, accuracy_, scout.node, scout.sources, verdicts))
            return later.push_back(scout);
        if (nodes_.is_leaf(scout.node)) return;
        std::vector<std::uint32_t> left;
        std::ranges::copy_if(verdicts.left.view(), std::back_inserter(left),
                             [&](std::uint32_t node) { return !nodes_.is_own(node); });
        const Children children = open(scout.node);
        for (int i = 0; i < 2; ++i) {
            Scout next{children[i], left};
            if (!nodes_.is_own(children[1 - i])) next.sources.push_back(children[1 - i]);
            if (!nodes_.is_active(next.node) || (nodes_.is_own(next.node) && next.sources.empty())) continue;
            is_in_trunk(scout.node) ? later.push_back(std::move(next)) : reconnoitre(next, later);
        }
    }

    /// Adds the field of far sources to a node's local expansion. The lanes are the sources, or a large leaf's
    /// particles.
    [[gnu::flatten]] void add_far_field(std::uint32_t sink, Verdicts& verdicts, Local<double>& field) const {
        NodeList& far = verdicts.far;
        if (far.size + verdicts.far_from_each.size == 0) return;
        if (far.size > 0) std::fill_n(&far.entries[far.size], lane_count, far.entries[0]);
        const double size = nodes_.size_of(sink);
        const Place<Scalar> own = nodes_.cells()[sink].place;
        Local<Real> total{};  // the terms of order n are multiplied by sizeⁿ
        for (std::size_t first = 0; first < far.size; first += lane_count) {
            const std::uint32_t* indices = &far.entries[first];
            const auto other = transposed<Place<Real>, Scalar>(
                [&](int lane) -> const auto& { return nodes_.cells()[indices[lane]].place; });
            const Vec3<Real> offset = separation(own, other);
            const auto source =
                transposed<Source<Real>, Scalar>([&](int lane) -> const auto& { return nodes_.source(indices[lane]); });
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
            const Body<Real> bodies = nodes_.bodies_of(leaf);
            const Vec3<Real> offset = separation(own, nodes_.cells()[leaf].place) - bodies.position;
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
        const Node& node = domain_->whole_tree().nodes[sink];
        const Body<Real> own = nodes_.bodies_of(sink);

        Real depth = 0;  // minus the potential
        Vec3<Real> pull;
        for (const std::uint32_t source : verdicts.far_from_each.view()) {
            if (is_larger(source, sink)) continue;
            const Vec3<Real> offset =
                own.position + separation(nodes_.cells()[sink].place, nodes_.cells()[source].place);
            const Real inverse = 1 / norm(offset);
            const Local<Real> derivatives = derivatives_of_inverse_distance(inverse * offset);
            const Multipole<Real> multipole = multipole_of(nodes_.source(source), nodes_.size_of(source) * inverse);
            depth += inverse * contract<0, false>(multipole, derivatives);
            pull += square(inverse) * Vec3{contract<1, false>(multipole, derivatives),
                                           contract<2, false>(multipole, derivatives),
                                           contract<3, false>(multipole, derivatives)};
        }
        for (const std::uint32_t source : verdicts.left.view()) {
            const Vec3<Real> position =
                own.position + separation(nodes_.cells()[sink].place, nodes_.cells()[source].place);
            for (const Body<Scalar>& other : nodes_.bodies_in(source)) {
                const Vec3<Real> d = other.position - position;
                const Real inverse = inverse_sqrt(max(dot(d, d), min(own.closest_squared, other.closest_squared)));
                const Real well = other.mass * inverse;
                depth += well;
                pull += (well * square(inverse)) * d;
            }
        }

        const double size = nodes_.size_of(sink);
        Local<Scalar> scaled;
        double factor = 1;
        for (int degree = 0; degree <= order; ++degree, factor *= size) {
            for (int k = terms_below(degree); k < terms_through(degree); ++k)
                scaled[k] = static_cast<Scalar>(factor * field[k]);
        }
        const auto shift = translation<order>((1 / size) * own.position);
        depth += contract<0>(shift, scaled);
        pull += (1 / size) * Vec3{contract<1>(shift, scaled), contract<2>(shift, scaled), contract<3>(shift, scaled)};

        const Scale& scale = domain_->scale();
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
        if (!classify<order>(nodes_.cells(), *this, accuracy_, sink, sources, verdicts))
            throw std::logic_error("the multipole method lacks a node of another rank");
        if (nodes_.is_own(sink)) domain_->neighbourhood().work[sink] += work_of(verdicts, nodes_.is_leaf(sink));
        add_far_field(sink, verdicts, field);

        // A node's interaction with itself becomes that of each child with itself and with the other.
        NodeList& left = verdicts.left;
        left.push_back(sink);
        if (nodes_.is_leaf(sink)) {
            finish_leaf(sink, field, verdicts);
            return;
        }
        const auto children = open(sink);
        const bool starts_tasks = depth == 0 && is_in_trunk(sink);
        std::vector<Task> tasks;
        for (int i = 0; i < 2; ++i) {
            if (!nodes_.is_active(children[i])) continue;
            left.entries[left.size - 1] = children[1 - i];
            const Local<double> passed = shifted(field, nodes_.centre_of(children[i]) - nodes_.centre_of(sink));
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
    const Domain* domain_ = nullptr;
    SourceTree<Scalar> nodes_;
    TaskTree* tasks_ = nullptr;
    std::span<Vec3d> acceleration_;
    std::span<double> potential_;
};

}  // namespace

std::unique_ptr<MultipoleMethod> MultipoleMethod::make(Precision precision, const MultipoleAccuracy& accuracy,
                                                       double gravitational_constant) {
    if (precision == Precision::mixed) return std::make_unique<Method<float>>(accuracy, gravitational_constant);
    return std::make_unique<Method<double>>(accuracy, gravitational_constant);
}

}  // namespace periastron

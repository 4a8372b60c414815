#include "spacetime/coupling.hpp"

#include "hydro/hydro.hpp"
#include "ranks/ranks.hpp"

namespace periastron::bssn {
namespace {

/// g_μν, where `number(index)` gives a variable with its derivatives.
template <class Number>
HWY_INLINE LineElement<Dual> line_element(Number number) {
    const Dual stretch = 1 / square(number(variable::w));
    const Symmetric<Dual> spatial =
        symmetric_of([&](int i, int j) { return stretch * number(variable::metric + pair_index(i, j)); });
    const Vec3<Dual> shift = vector_of([&](int i) { return number(variable::shift + i); });
    const Vec3<Dual> lowered = spatial * shift;
    return {dot(shift, lowered) - square(number(variable::lapse)), lowered, spatial};
}

HWY_INLINE LineElement<Wide> slope_by_x(const LineElement<Dual>& g) {
    return by_component([](const Dual& number) { return number.slope.x; }, g);
}

/// The rates of the evolution equations stand in the place of the slopes by x.
[[gnu::flatten]] LineElement<Wide> rate_of_metric(const Jet<Wide>& jet, const Gauge& gauge) {
    Variables<Wide> rate;
    find_metric_rates(jet, gauge, rate);
    const Vec3<Wide> shift = vector_in(jet.value, variable::shift);
    for (int index = 0; index < (gauge.is_advected ? variable::of_metric : variable::lapse); ++index)
        rate[index] += dot(shift, jet.gradient(index));
    return slope_by_x(line_element([&](int index) { return Dual{scalar_in(jet.value, index), {rate[index], 0, 0}}; }));
}

[[gnu::flatten]] LineElement<Dual> metric_in(const Jet<Wide>& jet) {
    return line_element([&](int index) { return Dual{scalar_in(jet.value, index), jet.gradient(index)}; });
}

}  // namespace

std::size_t SampledSurroundings::sample(const mesh::Hierarchy& hierarchy, const Particles& particles,
                                        const Stage& stage, int variables, int sloped, const MetricOf& metric_of) {
    const bool needs_widening = clouds_.spread > 0 && !holds_pair_forces(particles, stage);
    clouds_.foresee(particles, stage, variances_);
    sampler_.load(hierarchy, particles[field::position], variables);
    make_room(particles.size(), needs_widening);
    for_each_strip(Subset(particles.size()), [&](const Strip& strip) {
        const FlushSubnormals flush;
        StripSample own;
        own.strip = strip;
        if (needs_widening) {
            widenings_[strip.first / lane_count] = widening_in(own, sloped, metric_of);
        } else {
            sampler_.sample<1>(strip.first, std::span(own.lanes).first(strip.size), sloped, variances_);
            std::fill(own.lanes.begin() + strip.size, own.lanes.end(), own.lanes[0]);
        }
        metrics_[strip.first / lane_count] = metric_of(own);
    });
    return sampler_.beyond();
}

/// Half of the Laplacian stands in the place of the slope by x for a moment.
LineElement<Wide> SampledSurroundings::widening_in(StripSample& own, int sloped, const MetricOf& metric_of) const {
    std::array<mesh::Sample<2>, lane_count> bent;
    sampler_.sample<2>(own.strip.first, std::span(bent).first(own.strip.size), sloped, variances_);
    const auto rows_of = [&](int lane) -> const auto& { return bent[lane < own.strip.size ? lane : 0]; };
    for (int lane = 0; lane < lane_count; ++lane) {
        const mesh::Sample<2>& rows = rows_of(lane);
        std::copy_n(rows.begin(), own.lanes[lane].size(), own.lanes[lane].begin());
        for (int k = 0; k < sloped; ++k) own.lanes[lane][1][k] = (rows[4][k] + rows[7][k] + rows[9][k]) / 2;
    }
    const LineElement<Wide> widening = slope_by_x(metric_of(own));
    for (int lane = 0; lane < lane_count; ++lane) own.lanes[lane][1] = rows_of(lane)[1];
    return widening;
}

std::size_t MeshSurroundings::update(const mesh::Hierarchy& hierarchy, const Particles& particles, const Stage& stage,
                                     const Gauge* gauge) {
    const int variables = gauge != nullptr ? hierarchy.nesting().variables : variable::of_metric;
    rates_.resize(gauge != nullptr ? (particles.size() + lane_count - 1) / lane_count : 0);
    return sample(hierarchy, particles, stage, variables, variable::of_metric, [&](const StripSample& own) {
        Jet<Wide> jet;
        jet.value[variable::theta] = 0;
        for (int index = 0; index < variables; ++index) jet.value[index] = own.value(index);
        for (int index = 0; index < variable::of_metric; ++index) {
            const auto [x, y, z] = own.slope(index);
            jet.slope[index] = {x, y, z};
        }
        if (gauge != nullptr) rates_[own.strip.first / lane_count] = rate_of_metric(jet, *gauge);
        return metric_in(jet);
    });
}

const LineElement<Wide>* MeshSurroundings::rate(const Strip& strip) const {
    return rates_.empty() ? nullptr : &rates_[strip.first / lane_count];
}

GravitatingGas::GravitatingGas(const Particles& particles, const UnitSystem& units, const Clouds& clouds)
    : slowness_(1 / units.c()),
      length_per_mass_(units.length_per_mass()),
      clouds_(clouds),
      support_(particles[field::support]),
      mass_(particles[field::mass]),
      frame_density_(particles[field::frame_density]),
      density_(particles[field::density]),
      pressure_(particles[field::pressure]),
      enthalpy_(particles[field::enthalpy]),
      lorentz_factor_(particles[field::lorentz_factor]),
      momentum_(particles[field::momentum]) {}

Load* GasLoad::of(const Particles& particles) {
    particles_ = &particles;
    return particles.total_size() > 0 ? this : nullptr;
}

bool GasLoad::is_all_within(const mesh::Layout& layout) const {
    const auto position = (*particles_)[field::position];
    const auto is_outside = [&](const Vec3d& point) {
        const mesh::Region near = mesh::cube_about(point, 2, layout.spacing, mesh::Symmetry::none);
        return std::ranges::none_of(layout.boxes,
                                    [&](const mesh::Region& box) { return layout.with_images(box).holds(near); });
    };
    return !ranks::any(std::ranges::any_of(position, is_outside));
}

void GasLoad::coast(double time) {
    const Particles& particles = *particles_;
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const GravitatingGas state(particles, units_, settings_.clouds);
    const double slowness = 1 / units_.c();
    carriers_.resize(particles.size());
    parallel_for(particles.size(), [&](std::size_t a) {
        const auto [volume, n, enthalpy, inertia, work, s, variance] = state.of(a);
        const Vec3d flow = n / inertia * s;
        carriers_[a] = {position[a] + time * slowness * velocity[a],
                        volume,
                        {n, n * (inertia - work), n * s.x, n * s.y, n * s.z, flow.x * s.x, flow.x * s.y, flow.x * s.z,
                         flow.y * s.y, flow.y * s.z, flow.z * s.z, n * work},
                        variance};
    });
}

void GasLoad::prepare(const mesh::Hierarchy& hierarchy, const mesh::LevelStage& stage) {
    const bool is_finest = stage.level == hierarchy.finest();
    if (stage.stage == 0) is_covered_ = !is_finest && is_all_within(hierarchy.layout(stage.level + 1));
    const double time = is_finest ? 0 : is_covered_ ? stage.step / 2 : stage.time;
    if (!is_finest && stage.stage > 0 && time == time_) return;
    // A survey counts no covered cell.
    const bool is_needed = !is_covered_ || stage.step > 0;
    if (is_needed) coast(time_ = time);
    deposit_.run(hierarchy.layout(stage.level), std::span(carriers_).first(is_needed ? carriers_.size() : 0),
                 is_covered_ ? std::min(mesh::Deposit::plain, settings_.order) : settings_.order);
}

}  // namespace periastron::bssn

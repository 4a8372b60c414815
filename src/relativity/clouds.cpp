#include "relativity/clouds.hpp"

namespace periastron {

void Clouds::foresee(const Particles& particles, const Stage& stage, std::vector<double>& variances) const {
    const auto support = particles[field::support];
    const auto rate = particles[field::support_rate];
    variances.resize(spread > 0 ? particles.size() : 0);
    parallel_for(variances.size(), [&](std::size_t a) {
        variances[a] = variance(support[a] * (1 + std::clamp(rate[a] * stage.since_evaluation, -0.5, 0.5)));
    });
}

/// The mean of six points has a cloud's moments up to the third.
void AveragedMetric::add_rates(Particles& particles, const Stage& stage) {
    const auto position = particles[field::position];
    clouds_.foresee(particles, stage, variances_);
    make_room(particles.size(), true);
    for_each_strip(Subset(particles.size()), [&](const Strip& strip) __attribute__((flatten)) {
        const Vec3<Wide> centre = strip.load(position);
        const Wide wanted = strip.load(variances_);
        const Wide variance = min(wanted, clouds_.largest_variance);
        LineElement<Dual> mean{0, {0, 0, 0}, {0, 0, 0, 0, 0, 0}};
        for (int point = 0; point < 6; ++point) {
            Vec3<Wide> near = centre;
            near[point / 2] += (point % 2 == 0 ? 1 : -1) * sqrt(3 * variance);
            mean = by_component([](const Dual& sum, const Dual& one) { return sum + 1.0 / 6 * one; }, mean,
                                metric_.with_slopes(near));
        }
        const Wide factor = select(wanted < clouds_.largest_variance, 1 / variance, 0);
        metrics_[strip.first / lane_count] = mean;
        widenings_[strip.first / lane_count] = by_component(
            [&](const Dual& all, const Wide& one) { return factor * (all.value - one); }, mean, metric_.at(centre));
    });
}

}  // namespace periastron

/// A spacetime that is conformally flat at all times, and so has no waves and no step of its own.
#pragma once

#include "elliptic/tracked_metric.hpp"
#include "spacetime/centres.hpp"
#include "spacetime/settings.hpp"

namespace periastron {

/// It must come before the modules that need the metric.
class ConformalSpacetime final : public Module {
public:
    ConformalSpacetime(const MeshSettings& settings, Ledger& ledger);

    [[nodiscard]] const Surroundings& surroundings() const { return surroundings_; }

    [[nodiscard]] std::string name() const override { return "conformal metric"; }
    void start(Particles& particles) override;
    double begin_step(const Particles& particles, const Interval& interval) override;
    void arrange(Particles& particles, const Stage& stage) override;
    void add_rates(Particles& particles, const Stage& stage) override;
    void finish_step(Particles& particles, const Stage& stage) override;
    void observe(const Particles& particles, double time) override;
    [[nodiscard]] std::string_view ending() const override;
    void transfer(const Archive& archive) override;
    void report(const Particles& particles, Diagnostics& row) const override;

private:
    void load(const Particles& particles);
    void take_stock();

    const MeshSettings& settings_;
    Ledger& ledger_;
    bssn::Centres centres_;
    conformal::TrackedMetric metric_;
    bssn::SampledSurroundings surroundings_;
    std::vector<mesh::Carrier> carriers_;
    double least_lapse_ = 1, adm_mass_ = 0, mass_ratio_ = 1;
    double correction_ = 0;  ///< the largest in the last cycle
};

}  // namespace periastron

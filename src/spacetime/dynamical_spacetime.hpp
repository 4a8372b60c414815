/// A spacetime that evolves with the gas. The particles take the steps of its finest level.
#pragma once

#include "domain/domain.hpp"
#include "relativity/absorbed.hpp"
#include "spacetime/centres.hpp"
#include "spacetime/survey.hpp"

namespace periastron {

/// It must come before the modules that need the metric.
class DynamicalSpacetime final : public Module {
public:
    DynamicalSpacetime(const MeshSettings& settings, Domain& domain, Ledger& ledger);

    [[nodiscard]] const Surroundings& surroundings() const { return surroundings_; }
    [[nodiscard]] const bssn::Survey& survey() const { return survey_; }
    [[nodiscard]] const mesh::Hierarchy& hierarchy() const { return evolution_.hierarchy(); }

    [[nodiscard]] std::string name() const override { return "mesh"; }
    void start(Particles& particles) override;
    double begin_step(const Particles& particles, const Interval& interval) override;
    void advance(const Particles& particles, double step) override;
    void arrange(Particles& particles, const Stage& stage) override;
    void add_rates(Particles& particles, const Stage& stage) override;
    void observe(const Particles& particles, double time) override;
    void transfer(const Archive& archive) override;
    void report(const Particles& particles, Diagnostics& row) const override;

private:
    void move_centres(const Particles& particles, double step);
    void remove_gas(Particles& particles, const Stage& stage);

    const MeshSettings& settings_;
    Domain& domain_;
    Ledger& ledger_;
    bssn::Centres centres_;
    bssn::Evolution evolution_;
    bssn::MeshSurroundings surroundings_;
    bssn::Probe probe_;
    bssn::GasLoad gas_;
    bssn::Survey survey_;
    Absorbed absorbed_;
};

}  // namespace periastron

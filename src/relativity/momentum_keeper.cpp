#include "relativity/momentum_keeper.hpp"

#include "numerics/symmetric_matrix.hpp"
#include "relativity/dense_gas.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

class MomentumKeeper final : public Module {
public:
    [[nodiscard]] std::string name() const override { return "momentum keeper"; }

    void finish_rates(Particles& particles, const Stage& stage) override {
        const DenseGas gas(particles);
        const auto mass = particles[field::mass];
        const auto velocity = particles[field::velocity];
        const auto momentum = particles[field::momentum];
        const auto rate = particles[field::momentum_rate];
        const Mat3d sums = sum_of_all(particles.size(), [&](std::size_t a) {
            return mass[a] * Mat3d{rate[a], cross(gas.offset(a), rate[a]) + cross(velocity[a], momentum[a]), {}};
        });
        const Vec3d& torque = sums.y;
        const Mat3d& m = gas.moment();
        const Symmetric<double> inertia{m.y.y + m.z.z, -m.x.y, -m.x.z, m.x.x + m.z.z, -m.y.z, m.x.x + m.y.y};
        const Vec3d push = sums.x / gas.mass();
        const Vec3d turn = inertia.adjugate() * torque / inertia.determinant();
        stage.active.for_each([&](std::size_t a) { rate[a] -= gas.weight(a) * (push + cross(turn, gas.offset(a))); });
        if (!stage.is_within_step()) restored_ -= stage.step / 2 * (std::exchange(torque_, torque.z) + torque.z);
    }

    void transfer(const Archive& archive) override {
        archive("torque", torque_);
        archive("restored", restored_);
    }

    void report(const Particles& /*particles*/, Diagnostics& row) const override {
        row["angular_momentum_restored_z"] = restored_;
    }

private:
    double torque_ = 0, restored_ = 0;
};

}  // namespace

std::unique_ptr<Module> make_momentum_keeper() { return std::make_unique<MomentumKeeper>(); }

}  // namespace periastron

#include <gmock/gmock.h>

#include "periastron/periastron.hpp"

namespace periastron::api {
namespace {

TEST(Library, CarriesAUniformGasAlong) {
    std::vector<Particle> gas(50);
    for (int i = 0; i < 50; ++i) gas[i] = {{(i + 0.5) / 50}, {0.5}, 0.02, 1};
    Simulation simulation(gas, {"box.dimensions=1", "box.min=[0]", "box.max=[1]", "box.boundary=periodic"});
    simulation.advance(0.1);
    EXPECT_EQ(simulation.time(), 0.1);
    EXPECT_EQ(simulation.size(), 50);
    EXPECT_NEAR(simulation.field("position")[3], 0.03 + 0.05, 1e-6);
    EXPECT_NEAR(simulation.diagnostics().at("energy_kinetic"), 0.125, 1e-6);
}

TEST(Library, ReportsBadInputWithTheCommandsStatus) {
    EXPECT_THAT([] { Simulation("sedow"); },
                testing::Throws<Error>(testing::AllOf(testing::Property(&Error::status, 2),
                                                      testing::Property(&Error::what, testing::HasSubstr("sedov")))));
}

}  // namespace
}  // namespace periastron::api

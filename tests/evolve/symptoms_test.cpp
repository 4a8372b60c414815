#include "evolve/symptoms.hpp"

#include <gmock/gmock.h>

#include "evolve/budgets.hpp"

namespace periastron::test {
namespace {

/// The names, with a mark on the gross ones.
std::vector<std::string> symptoms_of(const std::map<std::string, double>& columns) {
    Diagnostics row;
    for (const auto& [name, value] : columns) row[name] = value;
    std::vector<std::string> names;
    for (const Symptom& symptom : Symptoms().of_row(row, 1))
        names.push_back(symptom.name + (symptom.is_gross ? "!" : ""));
    return names;
}

TEST(Symptoms, AValueThatIsNotFiniteIsGross) {
    for (const double value : {std::nan(""), std::numeric_limits<double>::infinity()})
        EXPECT_THAT(symptoms_of({{"time", 1}, {"energy_total", value}}), testing::ElementsAre("finite!"));
}

TEST(Symptoms, EitherConstraintMustStayHighOrBeGross) {
    for (const std::string column : {"constraint_hamiltonian", "constraint_momentum"}) {
        const auto at = [&](double time, double norm) {
            return symptoms_of({{"time", time}, {"mass_adm", 2}, {column, norm}});
        };
        EXPECT_THAT(at(21, 0.19), testing::IsEmpty());
        EXPECT_THAT(at(19, 0.21), testing::IsEmpty());
        EXPECT_THAT(at(21, 0.21), testing::ElementsAre("constraints"));
        EXPECT_THAT(at(1, 21), testing::ElementsAre("constraints!"));
    }
}

TEST(RecentMean, DampsARingingAndFollowsALoss) {
    RecentMean ringing, loss;
    for (int step = 0; step <= 5000; ++step) {
        const double time = step / 10.0;
        ringing.add(time > 200 ? std::sin(0.4 * time) : 0, time, 50);
        loss.add(time > 200 ? 1 : 0, time, 50);
        ASSERT_LT(std::abs(ringing.value()), 2 / (0.4 * 50));
    }
    EXPECT_NEAR(loss.value(), 1 - std::exp(-300.0 / 50), 1e-4);
}

TEST(Symptoms, TheMeshMustHaveTheMassUntilTheLapseCollapses) {
    EXPECT_THAT(symptoms_of({{"mesh_mass_ratio", 1.04}, {"lapse_min", 0.6}}), testing::IsEmpty());
    EXPECT_THAT(symptoms_of({{"mesh_mass_ratio", 0.94}, {"lapse_min", 0.6}}), testing::ElementsAre("mesh mass"));
    EXPECT_THAT(symptoms_of({{"mesh_mass_ratio", 0.5}, {"lapse_min", 0.2}}), testing::IsEmpty());
}

}  // namespace
}  // namespace periastron::test

#include "evolve/symptoms.hpp"

#include <gmock/gmock.h>

namespace periastron::test {
namespace {

/// The names, with a mark on the gross ones.
std::vector<std::string> symptoms_of(const std::map<std::string, double>& columns) {
    Diagnostics row;
    for (const auto& [name, value] : columns) row[name] = value;
    std::vector<std::string> names;
    for (const Symptom& symptom : Symptoms().of_row(row)) names.push_back(symptom.name + (symptom.is_gross ? "!" : ""));
    return names;
}

TEST(Symptoms, AValueThatIsNotFiniteIsGross) {
    for (const double value : {std::nan(""), std::numeric_limits<double>::infinity()})
        EXPECT_THAT(symptoms_of({{"time", 1}, {"energy_total", value}}), testing::ElementsAre("finite!"));
}

TEST(Symptoms, EitherConstraintHasTwoThresholds) {
    for (const std::string column : {"constraint_hamiltonian", "constraint_momentum"}) {
        EXPECT_THAT(symptoms_of({{column, 0.19}}), testing::IsEmpty());
        EXPECT_THAT(symptoms_of({{column, 0.21}}), testing::ElementsAre("constraints"));
        EXPECT_THAT(symptoms_of({{column, 21}}), testing::ElementsAre("constraints!"));
    }
}

TEST(Symptoms, TheMeshMustHaveTheMassUntilTheLapseCollapses) {
    EXPECT_THAT(symptoms_of({{"mesh_mass_ratio", 1.04}, {"lapse_min", 0.6}}), testing::IsEmpty());
    EXPECT_THAT(symptoms_of({{"mesh_mass_ratio", 0.94}, {"lapse_min", 0.6}}), testing::ElementsAre("mesh mass"));
    EXPECT_THAT(symptoms_of({{"mesh_mass_ratio", 0.5}, {"lapse_min", 0.2}}), testing::IsEmpty());
}

}  // namespace
}  // namespace periastron::test

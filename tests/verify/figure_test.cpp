#include <gmock/gmock.h>

#include "verify/verification.hpp"

namespace periastron::test {
namespace {

static_assert(!std::is_constructible_v<Figure, std::string, double, Range>, "a bound needs a basis");
static_assert(!std::is_default_constructible_v<Basis> && !std::is_aggregate_v<Figure>);

TEST(Figure, ABasisCannotBeEmpty) { EXPECT_THROW(basis::reference(""), std::logic_error); }

TEST(Figure, HasABasisExactlyIfItHasABound) {
    EXPECT_TRUE(Figure("a", 1, above(0), basis::theory("why")).basis());
    EXPECT_FALSE(Figure("a", 1, Range{}, basis::theory("why")).basis());
    EXPECT_FALSE(Figure("a", 1).basis());
}

TEST(Figure, AKnownMissIsStillAMiss) {
    const auto known = [](double value) { return against_null("a", value).known_to_miss(); };
    EXPECT_FALSE(known(1).holds());
    EXPECT_TRUE(known(1).is_known_miss());
    EXPECT_FALSE(known(0.1).is_known_miss());
    EXPECT_FALSE(known(std::nan("")).is_known_miss());
    EXPECT_FALSE(against_null("a", 1).is_known_miss());
    EXPECT_TRUE(against_null("a", 1).known_to_miss_up_to(2, true).is_known_miss());
    EXPECT_FALSE(against_null("a", 3).known_to_miss_up_to(2, true).is_known_miss());
}

TEST(Figure, MissingDataAreNamed) {
    EXPECT_THAT(TestData("no/such/file").why_missing, testing::HasSubstr("no/such/file"));
}

}  // namespace
}  // namespace periastron::test

#include "ranks/sums.hpp"

#include "numerics/random.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

double sum_of(const std::vector<double>& terms) {
    return sum_of_all(terms.size(), [&](std::size_t a) { return terms[a]; });
}

TEST(SumOfAll, KeepsSmallTermsBetweenLargeOnesThatCancel) {
    for (const double unit : {0x1p-800, 1.0, 0x1p900}) {
        std::vector<double> terms(5000, 3 * unit);
        terms.front() = 1e20 * unit;
        terms.back() = -1e20 * unit;
        EXPECT_EQ(sum_of(terms), 3 * 4998 * unit);
    }
}

TEST(SumOfAll, DoesNotDependOnTheOrder) {
    Random random(3);
    std::vector<double> terms(10000);
    for (double& term : terms) term = std::exp(80 * random.uniform()) * (random.uniform() - 0.5);
    const double first = sum_of(terms);
    EXPECT_DOUBLE_EQ(first, static_cast<double>(std::accumulate(terms.begin(), terms.end(), 0.0L)));
    std::ranges::sort(terms);
    EXPECT_EQ(sum_of(terms), first);
}

TEST(SumOfAll, PassesOnWhatIsNotFinite) {
    EXPECT_EQ(sum_of({}), 0);
    EXPECT_TRUE(std::isnan(sum_of({1, std::nan(""), 2})));
    EXPECT_TRUE(std::isnan(sum_of({1, std::numeric_limits<double>::infinity()})));
}

}  // namespace
}  // namespace periastron::test

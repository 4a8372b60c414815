#include "base/lanes.hpp"

#include <gtest/gtest.h>

namespace periastron {
namespace {

template <class Scalar>
class LanesTest : public testing::Test {};
using Scalars = testing::Types<float, double>;
TYPED_TEST_SUITE(LanesTest, Scalars);

TYPED_TEST(LanesTest, RowsTurnIntoLanes) {
    std::array<std::array<TypeParam, 7>, lane_count> rows{};
    for (int lane = 0; lane < lane_count; ++lane) {
        for (int k = 0; k < 7; ++k) rows[lane][k] = static_cast<TypeParam>(100 * lane + k);
    }
    const auto columns =
        transposed<std::array<Lanes<TypeParam>, 7>, TypeParam>([&](int lane) -> const auto& { return rows[lane]; });
    for (int lane = 0; lane < lane_count; ++lane) {
        for (int k = 0; k < 7; ++k) EXPECT_EQ(columns[k][lane], 100 * lane + k);
    }
}

TYPED_TEST(LanesTest, MasksAndBitsAgree) {
    const auto index = Lanes<TypeParam>::generate([](int lane) { return lane; });
    EXPECT_EQ((index < 5).bits(), first_lanes(5));
    const LaneBits bits = 0b101 | LaneBits{1} << (lane_count - 1);
    EXPECT_EQ(sum(select(Mask<TypeParam>::from_bits(bits), index, 0)), 2 + lane_count - 1);

    std::array<std::uint32_t, 3 + lane_count> list{};
    EXPECT_EQ(append_lanes(list.data(), bits, counting_from(10)), &list[3]);
    EXPECT_EQ(list[1], 12);
    EXPECT_EQ(list[2], 9 + lane_count);
}

}  // namespace
}  // namespace periastron

#include "cli/wall_limit.hpp"

#include "support/samples.hpp"

namespace periastron::cli {
namespace {

TEST(WallLimit, IsReadInTheUsualSpellings) {
    EXPECT_EQ(parse_wall_limit("23h"), 82800);
    EXPECT_EQ(parse_wall_limit("1h30m"), 5400);
    EXPECT_EQ(parse_wall_limit("1.5 min"), 90);
    EXPECT_EQ(parse_wall_limit("45"), 45);
    EXPECT_EQ(parse_wall_limit("1-02:03:04"), 93784);
}

TEST(WallLimit, WhatIsAmbiguousIsRefused) {
    for (const char* text : {"12:00", "soon", "-5s", "0", "5 km"}) {
        EXPECT_THAT([&] { parse_wall_limit(text); }, test::refuses_with("23h")) << text;
    }
}

}  // namespace
}  // namespace periastron::cli

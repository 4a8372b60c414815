#include "base/memory.hpp"

#include <gtest/gtest.h>

#include <fstream>
#include <map>

namespace periastron {
namespace {

std::optional<std::uint64_t> limit_with(const std::map<std::string, std::string>& files) {
    const std::filesystem::path root =
        std::filesystem::path(testing::TempDir()) / testing::UnitTest::GetInstance()->current_test_info()->name();
    for (const auto& [name, text] : files) {
        std::filesystem::create_directories((root / name).parent_path());
        std::ofstream(root / name) << text << '\n';
    }
    const auto limit = control_group_limit(root / "membership", root);
    std::filesystem::remove_all(root);
    return limit;
}

TEST(ControlGroups, AStepIsHeldToTheLimitOfItsJob) {
    EXPECT_EQ(limit_with({{"membership", "0::/slurm/job/step"},
                          {"slurm/memory.max", "9000"},
                          {"slurm/job/memory.max", "4000"},
                          {"slurm/job/step/memory.max", "max"}}),
              4000);
}

TEST(ControlGroups, OfTheFirstVersionHaveAFolderForMemory) {
    EXPECT_EQ(limit_with({{"membership", "5:cpu,cpuacct:/other\n4:memory:/job\n0::/"},
                          {"memory/job/memory.limit_in_bytes", "7000"},
                          {"memory/other/memory.limit_in_bytes", "10"}}),
              7000);
}

TEST(ControlGroups, MayBeAbsent) { EXPECT_EQ(limit_with({{"membership", ""}}), std::nullopt); }

}  // namespace
}  // namespace periastron

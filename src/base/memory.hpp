/// How much memory this process has used, and how much it may.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

namespace periastron {

/// The largest resident memory of this process, since it started or since `reset_peak_memory`.
std::uint64_t peak_memory_bytes();
void reset_peak_memory();

/// The lowest limit on the control groups that `membership` lists and on their parents, which is how batch systems and
/// containers confine a job. `mount` is where the groups are found.
std::optional<std::uint64_t> control_group_limit(const std::filesystem::path& membership = "/proc/self/cgroup",
                                                 const std::filesystem::path& mount = "/sys/fs/cgroup");

/// The memory of the machine or the job over the number of processes that share it, or this process's own limit if
/// that is lower.
std::uint64_t available_memory_bytes(int sharers = 1);

/// Throws an InputError that begins with `what` if that many bytes are not available.
void require_memory(double bytes, std::string_view what);

}  // namespace periastron

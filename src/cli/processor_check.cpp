/// A binary built for one processor must not die of an illegal instruction on another. This file is compiled without
/// the build's instruction sets, and runs before anything that has them.
#include <cstdio>
#include <cstdlib>

#if defined(__x86_64__)
namespace {

[[maybe_unused]] void require(const char* name, bool is_present) {
    if (is_present) return;
    static_cast<void>(std::fprintf(stderr,
                                   "error: this binary needs %s, which this processor lacks; build it here, or with "
                                   "-DPERIASTRON_ARCH=x86-64-v3 or x86-64-v2\n",
                                   name));
    std::_Exit(2);
}

[[gnu::constructor(101)]] void check_processor() {
    __builtin_cpu_init();
#define PERIASTRON_REQUIRE(name) require(#name, __builtin_cpu_supports(#name));
    PERIASTRON_INSTRUCTION_SETS
}

}  // namespace
#endif

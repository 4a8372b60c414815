/// A binary built for one processor must not die of an illegal instruction on another. This file is compiled without
/// the build's instruction sets, and runs before anything that has them.
#include <cstdio>
#include <cstdlib>
#include <cstring>

#if defined(__x86_64__)
namespace {

void require(const char* name, bool is_present) {
    char word[32];  // NOLINT(modernize-avoid-c-arrays): no template may be shared with the other files
    static_cast<void>(std::snprintf(word, sizeof(word), " %s ", name));
    if (is_present || std::strstr(PERIASTRON_INSTRUCTION_SETS, word) == nullptr) return;
    static_cast<void>(std::fprintf(stderr,
                                   "error: this binary needs %s, which this processor lacks; build it here, or with "
                                   "-DPERIASTRON_ARCH=x86-64-v3 or x86-64-v2\n",
                                   name));
    std::_Exit(2);
}

[[gnu::constructor(101)]] void check_processor() {
    __builtin_cpu_init();
#define PERIASTRON_REQUIRE(name) require(name, __builtin_cpu_supports(name))
    PERIASTRON_REQUIRE("sse4.2");
    PERIASTRON_REQUIRE("avx");
    PERIASTRON_REQUIRE("avx2");
    PERIASTRON_REQUIRE("fma");
    PERIASTRON_REQUIRE("bmi2");
    PERIASTRON_REQUIRE("avx512f");
    PERIASTRON_REQUIRE("avx512vl");
    PERIASTRON_REQUIRE("avx512vbmi");
}

}  // namespace
#endif

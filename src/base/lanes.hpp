/// The SIMD wrapper: one number for each particle of a group, written like a scalar. Only this file and
/// lane_functions.hpp call Highway.
#pragma once

// Scalable Arm vectors cannot be members of a class; those processors run NEON.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#define HWY_DISABLE_PCLMUL_AES
// A build is for one processor. Highway 1.0.3's list of others, to choose from at run time, fails for the newest ones.
#define HWY_COMPILE_ONLY_STATIC
#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>

#include "base/vec.hpp"

namespace periastron {

namespace simd = hwy::HWY_NAMESPACE;

/// The particles in a group. It is the same in both precisions, so a number may span several registers.
#ifdef PERIASTRON_LANES
inline constexpr int lane_count = PERIASTRON_LANES;
#else
inline constexpr int lane_count = std::max<int>(8, HWY_LANES(float));
#endif

/// One bit for each lane.
using LaneBits = std::uint32_t;
static_assert(std::endian::native == std::endian::little, "masks are read and written as whole numbers");
constexpr LaneBits first_lanes(int count) { return (LaneBits{1} << count) - 1; }

template <class Scalar, int Count = lane_count>
struct Registers {
    using Tag = simd::CappedTag<Scalar, Count>;
    static constexpr int width = static_cast<int>(simd::MaxLanes(Tag{}));
    static constexpr int count = Count / width;

    /// Builds a `Result` from one operation on each register of the operands.
    template <class Result, class Operation, class... Operand>
    HWY_INLINE static Result map(Operation operation, const Operand&... operand) {
        Result result;
#pragma GCC unroll 8
        for (int i = 0; i < count; ++i) result.part[i] = operation(operand.part[i]...);
        return result;
    }
};

// Defines a friend `name` of Mask or Lanes as Highway's `operation`, applied register by register.
#define PERIASTRON_UNARY(Result, name, Operand, operation)                                \
    HWY_INLINE friend Result name(const Operand& a) {                                     \
        return Parts::template map<Result>([](auto x) { return simd::operation(x); }, a); \
    }
#define PERIASTRON_BINARY(Result, name, Operand, operation)                                             \
    HWY_INLINE friend Result name(const Operand& a, const Operand& b) {                                 \
        return Parts::template map<Result>([](auto x, auto y) { return simd::operation(x, y); }, a, b); \
    }

/// The outcome of a comparison, lane by lane.
template <class Scalar, int Count = lane_count>
struct Mask {
    using Parts = Registers<Scalar, Count>;
    std::array<simd::Mask<typename Parts::Tag>, Parts::count> part;

    static Mask from_bits(LaneBits bits) {
        Mask mask;
        for (int i = 0; i < Parts::count; ++i) {
            const std::uint64_t own = bits >> (i * Parts::width);
            mask.part[i] = simd::LoadMaskBits(typename Parts::Tag{}, reinterpret_cast<const std::uint8_t*>(&own));
        }
        return mask;
    }
    [[nodiscard]] HWY_INLINE LaneBits bits() const {
        LaneBits bits = 0;
        for (int i = 0; i < Parts::count; ++i) {
            std::uint64_t own = 0;
            simd::StoreMaskBits(typename Parts::Tag{}, part[i], reinterpret_cast<std::uint8_t*>(&own));
            bits |= static_cast<LaneBits>(own) << (i * Parts::width);
        }
        return bits;
    }

    PERIASTRON_BINARY(Mask, operator&, Mask, And)
    PERIASTRON_BINARY(Mask, operator|, Mask, Or)
    PERIASTRON_UNARY(Mask, operator!, Mask, Not)
    friend bool any(const Mask& mask) { return mask.bits() != 0; }
};

/// Like a built-in number, it is zero when written `Lanes{}` and undefined when only declared.
template <class Scalar, int Count = lane_count>
struct Lanes {
    using Parts = Registers<Scalar, Count>;
    using Tag = typename Parts::Tag;
    using Truth = Mask<Scalar, Count>;
    std::array<simd::Vec<Tag>, Parts::count> part;

    Lanes() = default;
    /// Implicit, so that constants and a neighbour's scalars mix freely with lanes.
    template <class T>
        requires std::is_arithmetic_v<T>
    HWY_INLINE Lanes(T value) {
        for (auto& p : part) p = simd::Set(Tag{}, static_cast<Scalar>(value));
    }

    HWY_INLINE static Lanes load(const Scalar* values) {
        Lanes lanes;
        for (int i = 0; i < Parts::count; ++i) lanes.part[i] = simd::LoadU(Tag{}, values + i * Parts::width);
        return lanes;
    }
    /// Lane i is `value(i)`.
    template <class Value>
    HWY_INLINE static Lanes generate(Value value) {
        std::array<Scalar, Count> values;
        for (int i = 0; i < Count; ++i) values[i] = static_cast<Scalar>(value(i));
        return load(values.data());
    }
    HWY_INLINE void store(Scalar* values) const {
        for (int i = 0; i < Parts::count; ++i) simd::StoreU(part[i], Tag{}, values + i * Parts::width);
    }
    /// Only the first `count` lanes.
    HWY_INLINE void store(Scalar* values, int count) const {
        if (count >= Count) return store(values);
        for (int i = 0; i * Parts::width < count; ++i)
            simd::BlendedStore(part[i], simd::FirstN(Tag{}, count - i * Parts::width), Tag{},
                               values + i * Parts::width);
    }
    [[nodiscard]] HWY_INLINE std::array<Scalar, Count> values() const {
        std::array<Scalar, Count> values;
        store(values.data());
        return values;
    }
    HWY_INLINE Scalar operator[](int lane) const { return values()[lane]; }

    PERIASTRON_BINARY(Lanes, operator+, Lanes, Add)
    PERIASTRON_BINARY(Lanes, operator-, Lanes, Sub)
    PERIASTRON_BINARY(Lanes, operator*, Lanes, Mul)
    PERIASTRON_BINARY(Lanes, operator/, Lanes, Div)
    PERIASTRON_BINARY(Lanes, min, Lanes, Min)
    PERIASTRON_BINARY(Lanes, max, Lanes, Max)
    PERIASTRON_BINARY(Lanes, copysign, Lanes, CopySign)
    PERIASTRON_BINARY(Truth, operator<, Lanes, Lt)
    PERIASTRON_BINARY(Truth, operator<=, Lanes, Le)
    PERIASTRON_BINARY(Truth, operator>, Lanes, Gt)
    PERIASTRON_BINARY(Truth, operator>=, Lanes, Ge)
    PERIASTRON_UNARY(Lanes, operator-, Lanes, Neg)
    PERIASTRON_UNARY(Lanes, abs, Lanes, Abs)
    PERIASTRON_UNARY(Lanes, sqrt, Lanes, Sqrt)

    HWY_INLINE Lanes& operator+=(const Lanes& other) { return *this = *this + other; }
    HWY_INLINE Lanes& operator-=(const Lanes& other) { return *this = *this - other; }
    HWY_INLINE Lanes& operator*=(const Lanes& other) { return *this = *this * other; }

    HWY_INLINE friend Lanes clamp(const Lanes& x, const Lanes& low, const Lanes& high) {
        return min(max(x, low), high);
    }
    /// a b + c. Written out, a compiler may square a neighbour's scalar before it is broadcast, which costs more.
    HWY_INLINE friend Lanes multiply_add(const Lanes& a, const Lanes& b, const Lanes& c) {
        return Parts::template map<Lanes>([](auto x, auto y, auto z) { return simd::MulAdd(x, y, z); }, a, b, c);
    }
    HWY_INLINE friend Scalar least(const Lanes& lanes) {
        auto result = lanes.part[0];
        for (int i = 1; i < Parts::count; ++i) result = simd::Min(result, lanes.part[i]);
        return simd::GetLane(simd::MinOfLanes(Tag{}, result));
    }
    HWY_INLINE friend Scalar greatest(const Lanes& lanes) { return -least(-lanes); }
    HWY_INLINE friend Scalar sum(const Lanes& lanes) {
        auto total = lanes.part[0];
        for (int i = 1; i < Parts::count; ++i) total = simd::Add(total, lanes.part[i]);
        return simd::GetLane(simd::SumOfLanes(Tag{}, total));
    }
};

using Wide = Lanes<double>;
/// One register of doubles, for work that has no groups and needs all the registers that there are.
inline constexpr int pack_size = Registers<double>::width;
using Pack = Lanes<double, pack_size>;

#undef PERIASTRON_UNARY
#undef PERIASTRON_BINARY

template <class Scalar, int Count>
HWY_INLINE Lanes<Scalar, Count> select(const Mask<Scalar, Count>& mask,
                                       const std::type_identity_t<Lanes<Scalar, Count>>& yes,
                                       const std::type_identity_t<Lanes<Scalar, Count>>& no) {
    return Registers<Scalar, Count>::template map<Lanes<Scalar, Count>>(
        [](auto m, auto x, auto y) { return simd::IfThenElse(m, x, y); }, mask, yes, no);
}

/// 1/√x to a few units in the last place.
template <class Scalar>
HWY_INLINE Lanes<Scalar> inverse_sqrt(const Lanes<Scalar>& x) {
    if constexpr (HWY_ARCH_X86 && std::is_same_v<Scalar, float>) {
        const auto estimate = Registers<Scalar>::template map<Lanes<Scalar>>(
            [](auto part) { return simd::ApproximateReciprocalSqrt(part); }, x);
        return 0.5 * estimate * (3 - x * estimate * estimate);
    } else {
        return 1 / sqrt(x);
    }
}

/// 1/x to about four digits, without a division. In double precision it is exact.
template <class Scalar>
HWY_INLINE Lanes<Scalar> rough_inverse(const Lanes<Scalar>& x) {
    if constexpr (HWY_ARCH_X86 && std::is_same_v<Scalar, float>) {
        return Registers<Scalar>::template map<Lanes<Scalar>>(
            [](auto part) { return simd::ApproximateReciprocal(part); }, x);
    } else {
        return 1 / x;
    }
}

/// A positive number too small to matter, which keeps a denominator from vanishing.
template <class Scalar>
inline constexpr Scalar tiny = 16 * std::numeric_limits<Scalar>::min();

template <class Real>
HWY_INLINE constexpr Real square(const Real& x) {
    return x * x;
}

/// x to a whole power that is known when compiling.
template <int Exponent, class Real>
HWY_INLINE constexpr Real power(const Real& x) {
    if constexpr (Exponent == 0) {
        return Real{1};
    } else if constexpr (Exponent == 1) {
        return x;
    } else if constexpr (Exponent % 2 == 0) {
        return square(power<Exponent / 2>(x));
    } else {
        return x * power<Exponent - 1>(x);
    }
}

/// The volume of a cube with side x in 1, 2 or 3 dimensions.
template <class Real>
HWY_INLINE Real cube_in(int dimensions, const Real& x) {
    return dimensions == 3 ? x * x * x : dimensions == 2 ? x * x : x;
}

/// One lane of a number, vector or matrix, in double precision.
template <class Scalar>
double lane_of(const Lanes<Scalar>& lanes, int lane) {
    return lanes[lane];
}
template <class T>
auto lane_of(const Vec3<T>& v, int lane) {
    return Vec3{lane_of(v.x, lane), lane_of(v.y, lane), lane_of(v.z, lane)};
}

/// A register whose 16-byte blocks come from the rows of their first lanes, each starting at `column`.
template <class Tag, class Scalar>
HWY_INLINE auto load_blocks(Tag tag, const Scalar* const* rows, int column) {
    if constexpr (simd::MaxLanes(Tag{}) * sizeof(Scalar) == 16) {
        return simd::LoadU(tag, rows[0] + column);
    } else {
        const simd::Half<Tag> half;
        return simd::Combine(tag, load_blocks(half, rows + simd::MaxLanes(half), column),
                             load_blocks(half, rows, column));
    }
}

/// Turns rows into lanes: number k of the result has number k of `row(i)` in lane i. A row holds only `Scalar`s, and
/// `Result` the same number of `Lanes`.
template <class Result, class Scalar, class RowOf>
HWY_INLINE Result transposed(RowOf row) {
    using Parts = Registers<Scalar>;
    constexpr int size = sizeof(Result) / sizeof(Lanes<Scalar>);
    constexpr int block = 16 / sizeof(Scalar);
    constexpr int in_blocks = Parts::width < block ? 0 : size / block * block;
    static_assert(sizeof(row(0)) == size * sizeof(Scalar));
    std::array<const Scalar*, lane_count> rows;
    for (int lane = 0; lane < lane_count; ++lane) rows[lane] = reinterpret_cast<const Scalar*>(&row(lane));

    Result result;
    auto* const columns = reinterpret_cast<Lanes<Scalar>*>(&result);
    if constexpr (in_blocks > 0) {
        const typename Parts::Tag tag;
        const auto lower = [&](auto a, auto b) { return simd::InterleaveLower(tag, a, b); };
        const auto upper = [&](auto a, auto b) { return simd::InterleaveUpper(tag, a, b); };
#pragma GCC unroll 32
        for (int k = 0; k < in_blocks; k += block) {
            for (int i = 0; i < Parts::count; ++i) {
                const auto blocks = [&](int first) { return load_blocks(tag, &rows[i * Parts::width + first], k); };
                if constexpr (block == 2) {
                    const auto a = blocks(0), b = blocks(1);
                    columns[k].part[i] = lower(a, b);
                    columns[k + 1].part[i] = upper(a, b);
                } else {
                    const auto a = blocks(0), b = blocks(1), c = blocks(2), d = blocks(3);
                    columns[k].part[i] = lower(lower(a, c), lower(b, d));
                    columns[k + 1].part[i] = upper(lower(a, c), lower(b, d));
                    columns[k + 2].part[i] = lower(upper(a, c), upper(b, d));
                    columns[k + 3].part[i] = upper(upper(a, c), upper(b, d));
                }
            }
        }
    }
    for (int k = in_blocks; k < size; ++k)
        columns[k] = Lanes<Scalar>::generate([&](int lane) { return rows[lane][k]; });
    return result;
}

/// Sets the `Scalar`s of `result` to (row - origin) × factor, where all three hold as many doubles.
template <class Scalar, class Row, class Result>
HWY_INLINE void store_relative(const Row& row, const Row& origin, const Row& factor, Result& result) {
    constexpr std::size_t size = sizeof(Row) / sizeof(double);
    const simd::CappedTag<double, size> wide;
    const simd::Rebind<Scalar, decltype(wide)> narrow;
    for (std::size_t k = 0; k < size; k += simd::MaxLanes(wide)) {
        const auto part = [&](const Row& of) { return simd::LoadU(wide, reinterpret_cast<const double*>(&of) + k); };
        const auto value = simd::Mul(simd::Sub(part(row), part(origin)), part(factor));
        if constexpr (std::is_same_v<Scalar, double>) {
            simd::StoreU(value, narrow, reinterpret_cast<Scalar*>(&result) + k);
        } else {
            simd::StoreU(simd::DemoteTo(narrow, value), narrow, reinterpret_cast<Scalar*>(&result) + k);
        }
    }
}

/// first, first + 1, ...
HWY_INLINE Lanes<std::uint32_t> counting_from(std::uint32_t first) {
    return Lanes<std::uint32_t>::generate([](int lane) { return lane; }) + first;
}

/// Appends the lanes whose bits are set to a list, without a branch. It may write one vector past the new end.
template <class T>
HWY_INLINE T* append_lanes(T* end, LaneBits bits, const Lanes<T>& values) {
    using Parts = Registers<T>;
    const Mask<T> keep = Mask<T>::from_bits(bits);
    for (int i = 0; i < Parts::count; ++i) {
        simd::StoreU(simd::Compress(values.part[i], keep.part[i]), typename Parts::Tag{}, end);
        end += std::popcount(bits >> (i * Parts::width) & first_lanes(Parts::width));
    }
    return end;
}

/// While it lives, this thread treats subnormal numbers as zero: some processors take a hundred cycles for each.
class FlushSubnormals {
public:
#if HWY_ARCH_X86
    FlushSubnormals() : saved_(__builtin_ia32_stmxcsr()) { __builtin_ia32_ldmxcsr(saved_ | flush_bits); }
    ~FlushSubnormals() { __builtin_ia32_ldmxcsr(saved_); }
#else
    FlushSubnormals() {}
#endif
    FlushSubnormals(const FlushSubnormals&) = delete;
    FlushSubnormals& operator=(const FlushSubnormals&) = delete;

private:
    static constexpr unsigned flush_bits = 0x8040;
    [[maybe_unused]] unsigned saved_ = 0;
};

}  // namespace periastron

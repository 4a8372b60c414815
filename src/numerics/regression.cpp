#include "numerics/regression.hpp"

#include "base/error.hpp"

namespace periastron {

Monomials::Monomials(int order, int dimensions) : order_(order), dimensions_(dimensions), entries_{{{0, 0, 0}, 0, 0}} {
    if (order < 0 || order > most_order)
        throw InputError("the order of a regression must be from 0 to 4, not {}", order);
    for (std::size_t parent = 0; parent < entries_.size(); ++parent) {
        const Entry from = entries_[parent];
        const int degree = from.powers[0] + from.powers[1] + from.powers[2];
        for (int each = degree; each <= order; ++each) ++sizes_[each];
        // Axes are only ever taken in rising order, so each monomial arises once.
        for (int axis = from.axis; axis < dimensions && degree < 2 * order; ++axis) {
            ++entries_.emplace_back(Entry{from.powers, static_cast<int>(parent), axis}).powers[axis];
        }
    }
    for (int i = 0; i < size(); ++i) {
        for (int j = 0; j < size(); ++j) {
            std::array<int, 3> powers = entries_[i].powers;
            for (int axis = 0; axis < 3; ++axis) powers[axis] += entries_[j].powers[axis];
            products_.push_back(
                static_cast<int>(std::ranges::find(entries_, powers, &Entry::powers) - entries_.begin()));
        }
    }
}

namespace {

/// The usual case is written out, and is several times faster. Like `Monomials::entries`, times a weight.
template <class Real>
HWY_INLINE std::array<Real, 10> quadratic_terms(const Vec3<Real>& r, const Real& weight) {
    const auto [x, y, z] = weight * r;
    return {weight, x, y, z, x * r.x, x * r.y, x * r.z, y * r.y, y * r.z, z * r.z};
}

/// From all monomials of one degree to those of the next.
template <int Degree, class Real>
HWY_INLINE auto next_degree(const Real* terms, const Vec3<Real>& r) {
    constexpr int count = (Degree + 1) * (Degree + 2) / 2;
    std::array<Real, count + Degree + 2> next;
    for (int k = 0; k < count; ++k) next[k] = terms[k] * r.x;
    for (int k = 0; k <= Degree; ++k) next[count + k] = terms[count - 1 - Degree + k] * r.y;
    next.back() = terms[count - 1] * r.z;
    return next;
}

bool is_quadratic_in_space(const Monomials& monomials) { return monomials.order() == 2 && monomials.dimensions() == 3; }

}  // namespace

template <class Scalar>
void Regression<Scalar>::reset(const Monomials& monomials, int fields) {
    monomials_ = &monomials;
    terms_.resize(monomials.entries().size());
    moments_.assign(monomials.entries().size(), 0);
    sums_.assign(fields * monomials.size(), 0);
}

template <class Scalar>
void Regression<Scalar>::add(const Vec3<Real>& offset, const Real& weight, const Real* values) {
    if (is_quadratic_in_space(*monomials_)) {
        const Vec3<Real> r = offset;
        const std::array low = quadratic_terms(r, weight);
        const std::array cubic = next_degree<2>(&low[4], r);
        const auto add_to = [](Real* sums, const auto& terms, auto term_of) {
#pragma GCC unroll 15
            for (std::size_t k = 0; k < terms.size(); ++k) sums[k] += term_of(terms[k]);
        };
        Real* const moments = moments_.data();
        add_to(moments, low, std::identity{});
        add_to(moments + low.size(), cubic, std::identity{});
        add_to(moments + low.size() + cubic.size(), next_degree<3>(cubic.data(), r), std::identity{});
        for (Real *sums = sums_.data(), *end = sums + sums_.size(); sums < end; sums += low.size())
            add_to(sums, low, [value = *values++](const Real& term) { return term * value; });
        return;
    }
    const auto entries = monomials_->entries();
    const std::array along{offset.x, offset.y, offset.z};
    Real* const terms = terms_.data();
    Real* const moments = moments_.data();
    moments[0] += terms[0] = weight;
    for (std::size_t k = 1; k < entries.size(); ++k)
        moments[k] += terms[k] = terms[entries[k].parent] * along[entries[k].axis];
    const int size = monomials_->size();
    for (Real *sums = sums_.data(), *end = sums + sums_.size(); sums < end; sums += size, ++values) {
        for (int k = 0; k < size; ++k) sums[k] += terms[k] * *values;
    }
}

template <class Scalar>
void Regression<Scalar>::factorise() {
    factor_.factorise(
        monomials_->size(), [&](int i, int j) -> const Real& { return moments_[monomials_->product(i, j)]; },
        std::is_same_v<Scalar, float> ? 1e-4 : 1e-10);
}

template <class Scalar>
Mask<Scalar> Regression<Scalar>::solve() {
    factorise();
    for (Real* x = sums_.data(); x < sums_.data() + sums_.size(); x += monomials_->size()) factor_.solve(x);
    auto deficient = Mask<Scalar>::from_bits(0);
    for (int i = 0; i < monomials_->size(); ++i) deficient = deficient | !factor_.fixes(i);
    return deficient;
}

/// The factor of a lower order is a leading block of the whole one, and the value is (L⁻¹e₀)·(L⁻¹b).
template <class Scalar>
auto Regression<Scalar>::solve_each_order() -> std::array<Estimate, Monomials::most_order + 1> {
    factorise();
    influence_.assign(monomials_->size(), 0);
    influence_[0] = 1;
    factor_.substitute_forward(influence_.data());
    factor_.substitute_forward(sums_.data());
    std::array<Estimate, Monomials::most_order + 1> estimates{};
    Estimate so_far{0, !Mask<Scalar>::from_bits(0)};
    for (int order = 0, i = 0; order <= monomials_->order(); ++order) {
        for (; i < monomials_->size(order); ++i)
            so_far = {so_far.value + influence_[i] * sums_[i], so_far.is_fixed & factor_.fixes(i)};
        estimates[order] = so_far;
    }
    return estimates;
}

template <class Scalar>
void Regression<Scalar>::choose(const Real& order) {
    for (int degree = 1, i = 1; degree <= monomials_->order(); ++degree) {
        for (; i < monomials_->size(degree); ++i) influence_[i] = select(order >= degree, influence_[i], 0);
    }
    factor_.substitute_back(influence_.data());
}

template <class Scalar>
Lanes<Scalar> Regression<Scalar>::influence(const Vec3<Real>& offset) {
    if (is_quadratic_in_space(*monomials_)) {
        const Real* const c = influence_.data();
        const auto& [x, y, z] = offset;
        return c[0] + x * (c[1] + x * c[4] + y * c[5] + z * c[6]) + y * (c[2] + y * c[7] + z * c[8]) +
               z * (c[3] + z * c[9]);
    }
    const auto entries = monomials_->entries();
    const std::array along{offset.x, offset.y, offset.z};
    Real* const terms = terms_.data();
    terms[0] = 1;
    Real total = influence_[0];
    for (int k = 1; k < monomials_->size(); ++k)
        total += influence_[k] * (terms[k] = terms[entries[k].parent] * along[entries[k].axis]);
    return total;
}

template <class Scalar>
Vec3<Lanes<Scalar>> Regression<Scalar>::gradient(int field) const {
    Vec3<Real> result;
    for (int axis = 0; axis < monomials_->dimensions() && monomials_->order() > 0; ++axis) {
        result[axis] = sums_[field * monomials_->size() + 1 + axis];
    }
    return result;
}

template class Regression<float>;
template class Regression<double>;

}  // namespace periastron

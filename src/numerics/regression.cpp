#include "numerics/regression.hpp"

#include "base/error.hpp"

namespace periastron {

Monomials::Monomials(int order, int dimensions) : order_(order), dimensions_(dimensions), entries_{{{0, 0, 0}, 0, 0}} {
    if (order < 0 || order > 4) throw InputError("the order of a regression must be from 0 to 4, not {}", order);
    for (std::size_t parent = 0; parent < entries_.size(); ++parent) {
        const Entry from = entries_[parent];
        const int degree = from.powers[0] + from.powers[1] + from.powers[2];
        size_ += degree <= order ? 1 : 0;
        // Axes are only ever taken in rising order, so each monomial arises once.
        for (int axis = from.axis; axis < dimensions && degree < 2 * order; ++axis) {
            ++entries_.emplace_back(Entry{from.powers, static_cast<int>(parent), axis}).powers[axis];
        }
    }
    for (int i = 0; i < size_; ++i) {
        for (int j = 0; j < size_; ++j) {
            std::array<int, 3> powers = entries_[i].powers;
            for (int axis = 0; axis < 3; ++axis) powers[axis] += entries_[j].powers[axis];
            products_.push_back(
                static_cast<int>(std::ranges::find(entries_, powers, &Entry::powers) - entries_.begin()));
        }
    }
}

template <class Scalar>
void Regression<Scalar>::reset(const Monomials& monomials, int fields) {
    monomials_ = &monomials;
    terms_.resize(monomials.entries().size());
    moments_.assign(monomials.entries().size(), 0);
    sums_.assign(fields * monomials.size(), 0);
}

template <class Scalar>
void Regression<Scalar>::add(const Vec3<Real>& offset, const Real& weight, const Real* values) {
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
Mask<Scalar> Regression<Scalar>::solve() {
    // Cholesky's method. A monomial that the lower ones nearly explain on these points is left out.
    constexpr double least_pivot = std::is_same_v<Scalar, float> ? 1e-4 : 1e-10;
    const int size = monomials_->size();
    factor_.resize(size * size);
    const auto lower = [&](int i, int j) -> Real& { return factor_[i * size + j]; };  // with 1/L on the diagonal
    auto deficient = Mask<Scalar>::from_bits(0);
    for (int i = 0; i < size; ++i) {
        for (int j = 0; j <= i; ++j) {
            const Real& moment = moments_[monomials_->product(i, j)];
            Real rest = moment;
            for (int k = 0; k < j; ++k) rest -= lower(i, k) * lower(j, k);
            const Mask<Scalar> is_fixed = rest > least_pivot * moment + tiny<Scalar>;
            lower(i, j) = j < i ? rest * lower(j, j) : select(is_fixed, 1 / sqrt(rest), 0);
            if (j == i) deficient = deficient | !is_fixed;
        }
    }
    for (Real* x = sums_.data(); x < sums_.data() + sums_.size(); x += size) {
        for (int i = 0; i < size; ++i) {
            for (int k = 0; k < i; ++k) x[i] -= lower(i, k) * x[k];
            x[i] *= lower(i, i);
        }
        for (int i = size - 1; i >= 0; --i) {
            for (int k = i + 1; k < size; ++k) x[i] -= lower(k, i) * x[k];
            x[i] *= lower(i, i);
        }
    }
    return deficient;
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

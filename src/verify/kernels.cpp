#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// By Simpson's rule, with a node on every knot. The kernels themselves are normalised by Gauss's.
double integral(const Kernel& kernel) {
    constexpr int points = 5040;
    const int dimensions = kernel.dimensions();
    double total = 0;
    for (int i = 0; i < points; ++i) {
        const double q = static_cast<double>(i) / points;
        total += (i == 0 ? 1 : i % 2 == 1 ? 4 : 2) * kernel.value(q) * std::pow(q, dimensions - 1);
    }
    return std::array{2.0, 2 * std::numbers::pi, 4 * std::numbers::pi}[dimensions - 1] * total / (3 * points);
}

/// The relative error of the density on a cubic lattice, with a support of 2η spacings.
double lattice_error(const Kernel& kernel, double eta) {
    const int reach = static_cast<int>(2 * eta);
    double total = 0;
    for (int i = -reach; i <= reach; ++i) {
        for (int j = -reach; j <= reach; ++j) {
            for (int k = -reach; k <= reach; ++k) total += kernel.value(std::sqrt(i * i + j * j + k * k) / (2 * eta));
        }
    }
    return total / power<3>(2 * eta) - 1;
}

}  // namespace

Figures kernels(const Trial& trial) {
    const int points = trial.is_full ? 201 : 41;
    double worst_integral = 0;
    double least_wendland_error = 1;
    double wendland_rise = -1;
    double families_with_dips = 0;
    std::map<std::string, std::vector<double>> errors;
    std::string table = "kernel,eta,error\n";
    for (const std::string& name : Kernel::names()) {
        for (int dimensions = 1; dimensions <= 3; ++dimensions)
            worst_integral = worst_of(worst_integral, std::abs(integral(Kernel(name, dimensions)) - 1));
        const Kernel kernel(name, 3);
        std::vector<double>& curve = errors[name];
        for (int i = 0; i < points; ++i) {
            const double eta = 1 + 2.0 * i / (points - 1);
            curve.push_back(lattice_error(kernel, eta));
            table += fmt::format("{},{},{}\n", name, eta, curve.back());
        }
        if (!name.starts_with("wendland")) {
            families_with_dips += std::ranges::min(curve) < 0 ? 1 : 0;
            continue;
        }
        least_wendland_error = std::min(least_wendland_error, std::ranges::min(curve));
        // Over a quarter in η, since each new shell of the lattice leaves a small ripple.
        const int stride = (points - 1) / 8;
        for (int i = stride; i < points; ++i) wendland_rise = std::max(wendland_rise, curve[i] / curve[i - stride] - 1);
    }
    trial.keep("kernels", table);

    const auto ratio = [&](const char* one, const char* other, int at) {
        return std::abs(errors[one][at] / errors[other][at]);
    };
    const int low = (points - 1) / 10;  // η = 1.2
    const Basis review = basis::reference("the signs and orderings in Appendix A.4 of Rosswog's review");
    Figures figures{
        {"largest error of the integral in 1, 2 and 3D", worst_integral, at_most(1e-10),
         basis::tolerance("the exact integral of one")},
        {"least density error of a Wendland kernel", least_wendland_error, above(0), review},
        {"largest relative rise of that error as η grows by 0.25", wendland_rise, at_most(0), review},
        {"B-spline and sinc kernels whose error changes sign, of 14", families_with_dips, from(14), review},
        {"error of m4 over wendland-c2 at η = 1.2", ratio("m4", "wendland-c2", low), at_most(1), review},
        {"error of sinc-3 over wendland-c2 at η = 1.2", ratio("sinc-3", "wendland-c2", low), at_most(1), review}};
    for (const auto& [high_order, low_order] :
         {std::pair{"m10", "m4"}, {"sinc-9", "sinc-3"}, {"wendland-c10", "wendland-c2"}}) {
        figures.push_back({fmt::format("error of {} over {} at η = 1.2", high_order, low_order),
                           ratio(high_order, low_order, low), from(1), review});
        figures.push_back({"the same at η = 3", ratio(high_order, low_order, points - 1), at_most(1), review});
    }
    return figures;
}

}  // namespace periastron::verify

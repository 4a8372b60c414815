/// Kernels, equations of state, stars, exact solutions and the rasteriser, on flat arrays.
#include "analysis/evrard_solution.hpp"
#include "analysis/michel_flow.hpp"
#include "analysis/rasteriser.hpp"
#include "analysis/relativistic_tube.hpp"
#include "analysis/riemann_solution.hpp"
#include "analysis/sedov_solution.hpp"
#include "base/error.hpp"
#include "bindings.hpp"
#include "eos/equation_of_state.hpp"
#include "stars/lane_emden.hpp"

namespace periastron::python {
namespace {

template <class Function>
nb::object mapped(const Input<>& array, Function function) {
    std::vector<double> results(array.size());
    std::ranges::transform(numbers(array), results.begin(), function);
    return to_array(std::move(results));
}

int checked_dimensions(int dimensions) {
    if (dimensions < 1 || dimensions > 3) throw InputError("dimensions must be 1, 2 or 3, not {}", dimensions);
    return dimensions;
}

void require(const char* name, double value, const Range& range) {
    if (!range.holds(value) || !is_finite(value))
        throw InputError("{} must be finite and {}, not {}", name, range.description(), value);
}

struct MatterModel {
    std::shared_ptr<const EquationOfState> eos;

    explicit MatterModel(const std::vector<std::string>& assignments) {
        Parameters parameters;
        for (const std::string& assignment : assignments) parameters.assign(assignment);
        parameters.units();
        eos = EquationOfState::read(parameters);
        parameters.refuse_unread();
    }

    [[nodiscard]] nb::tuple evaluate(const Input<>& density, const Input<>& given_energy) const {
        if (density.size() != given_energy.size()) throw InputError("densities and energies must be equally many");
        std::vector<double> energy(numbers(given_energy).begin(), numbers(given_energy).end());
        std::vector<double> pressure(energy.size()), sound_speed(energy.size());
        eos->evaluate({numbers(density), energy, pressure, sound_speed});
        return nb::make_tuple(to_array(std::move(pressure)), to_array(std::move(sound_speed)),
                              to_array(std::move(energy)));
    }
};

nb::tuple sedov(const Input<>& radius, double time, int dimensions, double gamma, double energy, double density) {
    require("gamma", gamma, above(1, 6.9));
    for (const auto& [name, value] : {std::pair{"time", time}, {"energy", energy}, {"density", density}})
        require(name, value, above(0));
    const SedovSolution blast(checked_dimensions(dimensions), gamma, energy, density);
    return nb::make_tuple(mapped(radius, [&](double r) { return blast.density(r, time); }),
                          mapped(radius, [&](double r) { return blast.velocity(r, time); }),
                          mapped(radius, [&](double r) { return blast.pressure(r, time); }));
}

template <class Tube>
nb::tuple riemann(const Input<>& speed, double gamma, std::array<double, 3> left, std::array<double, 3> right) {
    require("gamma", gamma, above(1));
    for (const auto& side : {left, right}) {
        require("a density", side[0], above(0));
        require("a velocity", side[1], from(-1e100, 1e100));
        require("a pressure", side[2], above(0));
    }
    const Tube tube(gamma, {left[0], left[1], left[2]}, {right[0], right[1], right[2]});
    return nb::make_tuple(mapped(speed, [&](double s) { return tube.at(s).density; }),
                          mapped(speed, [&](double s) { return tube.at(s).velocity; }),
                          mapped(speed, [&](double s) { return tube.at(s).pressure; }));
}

nb::tuple michel(const Input<>& radius, double gamma, double sonic_radius) {
    require("gamma", gamma, above(1, 5.0 / 3 + 1e-9));
    require("sonic_radius", sonic_radius, above(MichelFlow::least_sonic_radius(gamma), 1e12));
    const MichelFlow flow(gamma, sonic_radius);
    const auto at = [&](double r) {
        require("a radius", r, from(1e-6, 1e18));
        return flow.at(r);
    };
    return nb::make_tuple(mapped(radius, [&](double r) { return at(r).density; }),
                          mapped(radius, [&](double r) { return at(r).inflow; }),
                          mapped(radius, [&](double r) { return at(r).energy; }));
}

nb::tuple evrard(double time, int shells) {
    require("time", time, from(0, 100));
    require("shells", shells, from(10, 1e5));
    const RadialProfile profile = evrard_solution(time, shells);
    return nb::make_tuple(to_array(profile.radius), to_array(profile.density), to_array(profile.velocity),
                          to_array(profile.pressure));
}

nb::object rasterise_arrays(const Input<>& position, const Input<>& support, const Input<>& weight,
                            const Kernel& kernel, std::array<double, 4> extent, int width, int height,
                            std::optional<double> slice) {
    std::vector<double> pixels;
    {
        const nb::gil_scoped_release release;
        pixels = rasterise({reinterpret_cast<const Vec3d*>(position.data()), position.size() / 3}, numbers(support),
                           numbers(weight), kernel, {extent[0], extent[1], extent[2], extent[3], width, height, slice});
    }
    return to_array(std::move(pixels), {static_cast<std::size_t>(height), static_cast<std::size_t>(width)});
}

}  // namespace

void bind_physics(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<Kernel>(module, "Kernel")
        .def("__init__",
             [](Kernel* self, const std::string& formula, int dimensions) {
                 checked_dimensions(dimensions);
                 try {
                     new (self) Kernel(formula, dimensions);
                 } catch (const InputError& error) {
                     throw InputError("the kernel {}", error.what());
                 }
             })
        .def_static("names", &Kernel::names)
        .def("value",
             [](const Kernel& self, const Input<>& q) { return mapped(q, [&](double x) { return self.value(x); }); })
        .def("slope",
             [](const Kernel& self, const Input<>& q) { return mapped(q, [&](double x) { return self.slope(x); }); });
    nb::class_<MatterModel>(module, "EquationOfState")
        .def(nb::init<const std::vector<std::string>&>())
        .def("is_barotropic", [](const MatterModel& self) { return self.eos->is_barotropic(); })
        .def("evaluate", &MatterModel::evaluate);
    nb::class_<LaneEmden>(module, "LaneEmden")
        .def("__init__",
             [](LaneEmden* self, double gamma) {
                 require("gamma", gamma, above(1.2, 10));
                 new (self) LaneEmden(gamma);
             })
        .def("k", &LaneEmden::k)
        .def("density", [](const LaneEmden& self,
                           const Input<>& r) { return mapped(r, [&](double x) { return self.density(x); }); })
        .def("radius_enclosing", [](const LaneEmden& self, const Input<>& share) {
            return mapped(share, [&](double x) { return self.radius_enclosing(x); });
        });
    module.def("sedov", sedov);
    module.def("riemann", riemann<RiemannSolution>);
    module.def("relativistic_riemann", riemann<RelativisticTube>);
    module.def("michel", michel);
    module.def("evrard", evrard);
    module.def("rasterise", rasterise_arrays, "position"_a, "support"_a, "weight"_a, "kernel"_a, "extent"_a, "width"_a,
               "height"_a, "slice"_a.none());
}

}  // namespace periastron::python

/// Simulations in memory and runs in folders. They compute without the GIL, and look for signals between steps.
#include "api/experiment.hpp"
#include "api/job.hpp"
#include "bindings.hpp"
#include "setup/examples.hpp"

namespace periastron::python {
namespace {

using Assignments = std::vector<std::string>;

/// Runs Python's signal handlers, and keeps the exception that one raises.
class Signals final : public Workshop {
public:
    bool have_raised() {
        const nb::gil_scoped_acquire acquire;
        if (!raised_ && PyErr_CheckSignals() != 0) raised_ = std::make_exception_ptr(nb::python_error());
        return raised_ != nullptr;
    }
    void poll() override {
        if (have_raised()) std::rethrow_exception(raised_);
    }

private:
    std::exception_ptr raised_;
};

Parameters parameters_of(const std::optional<std::string>& source, const Assignments& assignments) {
    Parameters parameters = source ? load_parameters(*source) : Parameters();
    for (const std::string& assignment : assignments) parameters.assign(assignment, "parameters");
    return parameters;
}

void start(Experiment* self, const std::optional<std::string>& source, const Assignments& assignments,
           const std::optional<nb::dict>& state) {
    Parameters parameters = parameters_of(source, assignments);
    Configuration configuration = state ? Configuration::read(std::move(parameters), from_state(*state))
                                        : Configuration::read(std::move(parameters));
    Signals signals;
    const nb::gil_scoped_release release;
    new (self) Experiment(std::move(configuration), signals);
}

/// An interrupt stops the job with a checkpoint, and is then raised.
template <class Job>
void interruptibly(Job job) {
    Signals signals;
    StopRequest stop({}, [&] { return signals.have_raised(); });
    {
        const nb::gil_scoped_release release;
        job(stop);
    }
    signals.poll();
}

}  // namespace

void bind_simulation(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<Experiment>(module, "Experiment")
        .def("__init__", start, "source"_a.none(), "assignments"_a, "state"_a.none())
        .def("step", &Experiment::step, WithoutGil())
        .def("time", [](const Experiment& self) { return self.simulation().time(); })
        .def("steps", [](const Experiment& self) { return self.simulation().steps(); })
        .def("end", [](const Experiment& self) { return self.schedule().end; })
        .def("max_steps", [](const Experiment& self) { return self.schedule().max_steps; })
        .def("fallbacks", [](const Experiment& self) { return self.simulation().ledger().fallbacks; })
        .def("state", [](const Experiment& self) { return to_state(self.state()); })
        .def("diagnostics", [](const Experiment& self) {
            const Diagnostics row = self.simulation().diagnostics();
            nb::dict values;
            for (const auto& [name, value] : row.values()) values[name.c_str()] = value;
            return values;
        });
    module.def(
        "run",
        [](const std::optional<std::string>& source, const Assignments& assignments, const std::filesystem::path& out,
           bool overwrite) {
            interruptibly(
                [&](StopRequest& stop) { start_job(parameters_of(source, assignments), out, overwrite, stop); });
        },
        "source"_a.none(), "assignments"_a, "out"_a, "overwrite"_a);
    module.def("resume", [](const std::filesystem::path& folder, const Assignments& assignments) {
        interruptibly([&](StopRequest& stop) { resume_job(folder, assignments, stop); });
    });
}

}  // namespace periastron::python

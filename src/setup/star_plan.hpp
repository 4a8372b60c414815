/// Where the particles of each star of a problem come from: a model that is relaxed, or a snapshot.
#pragma once

#include "setup/relaxation.hpp"

namespace periastron {

struct StarPlan {
    Star model;  ///< without a shape if it comes from a snapshot
    std::size_t count = 0;
    int section = 0;
    std::shared_ptr<const Particles> ready{};

    /// Collective. As `Relaxation::make_star`.
    [[nodiscard]] Particles make(const Relaxation& relaxation, int number, Workshop& workshop) const {
        return ready ? *ready : relaxation.make_star(model, count, number, workshop);
    }
    /// Whether a copy of the other's particles will do. Profiles and layers are known to agree only by their section.
    [[nodiscard]] bool is_twin_of(const StarPlan& other) const {
        if (ready || other.ready) return false;
        return model.is_twin_of(other.model) || (section == other.section && count == other.count);
    }
};

/// Turns gravity on, unless the metric is the star's own, and suggests what suits a star.
void suggest_for_stars(Parameters& parameters);

/// The [[star]] section of each of `count` stars. A single one describes all of them.
std::vector<int> star_sections(Parameters& parameters, int count);

/// Collective. All particles that are made have one mass, so each star's mass is rounded to a whole number of them.
std::vector<StarPlan> plan_stars(Parameters& parameters, const Relaxation& relaxation, int count);

/// Collective. Whether any section gives its star a point-mass core, or names a snapshot that has one.
bool has_star_with_core(Parameters& parameters);

/// From the snapshots that star.path names.
std::vector<Inheritance> inherit_from_stars(Parameters& parameters);

/// Refuses a star with a core if the run's physics allows no point masses.
void require_room_for_cores(Parameters& parameters, const Physics& physics, const std::vector<StarPlan>& plans);

/// Collective. The distance of the outermost particle from the origin.
double extent_of(const Particles& particles);

}  // namespace periastron

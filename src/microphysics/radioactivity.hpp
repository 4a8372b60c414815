/// The decay of the nuclei that the r-process makes in neutron-rich ejecta.
#pragma once

namespace periastron {

/// In erg/g/s, at an age in seconds, neutrinos included (Korobkin et al. 2012).
double radioactive_power(double age);

/// The share of it that heats ejecta of a mass in Msun and a speed over c, at an age in days (Barnes et al. 2016).
/// Beyond their table, of 0.001 to 0.05 Msun and 0.1 to 0.3 c, its edge is taken.
double thermalisation(double mass, double speed, double days);

}  // namespace periastron

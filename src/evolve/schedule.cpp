#include "evolve/schedule.hpp"

#include <cmath>
#include <utility>

#include "base/console.hpp"
#include "base/text.hpp"

namespace periastron {

const Parameter<double> parameter::time_end{{.key = "time.end",
                                             .help = "The time at which the run is done. Every run starts at zero.",
                                             .dimension = dimension::time,
                                             .range = from(0),
                                             .free_on_resume = true}};

namespace {

const Parameter<std::int64_t> max_steps{{.key = "time.max_steps",
                                         .help = "A run that has taken this many steps is done.",
                                         .range = from(0),
                                         .free_on_resume = true}};
const Parameter<double> interval{
    {.key = "output.interval",
     .help = "The time between snapshots. The first and the last state are always written.",
     .dimension = dimension::time,
     .range = above(0),
     .free_on_resume = true}};
const Parameter<double> output_growth{
    {.key = "output.growth",
     .help =
         "With it, the first snapshot is at output.interval, and each is this many times as late as the one before.",
     .range = from(1.001),
     .free_on_resume = true}};
const Parameter<std::int64_t> checkpoint_steps{
    {.key = "output.checkpoint_steps", .help = "Steps between checkpoints.", .range = from(1), .free_on_resume = true}};
const Parameter<double> checkpoint_minutes{
    {.key = "output.checkpoint_minutes",
     .help = "The most wall time between checkpoints. One is also written at the start and at the end.",
     .fallback = 15,
     .range = above(0),
     .free_on_resume = true}};
const Parameter<bool> quality{{.key = "output.quality",
                               .help = "Whether snapshots have the quality indicators Q1 to Q4 of the interpolation.",
                               .fallback = false,
                               .free_on_resume = true}};

const Parameter<std::string> title{
    {.key = "output.title",
     .help = "The run's name in pictures and in its report; by default that of its folder.",
     .free_on_resume = true}};

constexpr double never = std::numeric_limits<double>::infinity();

void judge_snapshots(Parameters& parameters, const Schedule& schedule) {
    constexpr double many = 1e5;
    constexpr double absurd = 1e9;
    if (!schedule.end || !schedule.interval || schedule.growth > 1) return;
    const double count = std::min(*schedule.end / *schedule.interval,
                                  schedule.max_steps ? static_cast<double>(*schedule.max_steps) : never);
    if (count < many) return;
    const std::string complaint = fmt::format(
        "asks for {:.3g} snapshots; it is the time between two, and a plain number is in the run's units. For 100 "
        "snapshots, set it to {:g}",
        count, *schedule.end / 100);
    if (count >= absurd && !parameters.is_stored()) parameters.refuse(interval, complaint);
    tell("warning: output.interval " + complaint);
}

}  // namespace

Schedule Schedule::read(Parameters& parameters, bool takes_census) {
    parameters.find(title);  // only recorded, for the Python package
    Schedule schedule{parameters.find(parameter::time_end),           parameters.find(periastron::max_steps),
                      parameters.find(periastron::interval),          parameters.find(periastron::checkpoint_steps),
                      parameters.get(periastron::checkpoint_minutes), parameters.get(quality)};
    if (schedule.interval) schedule.growth = parameters.find(output_growth).value_or(1);
    schedule.tracing = Tracing::read(parameters, takes_census);
    if (takes_census) schedule.kilonova = Kilonova::read(parameters);
    schedule.health = HealthSettings::read(parameters);
    judge_snapshots(parameters, schedule);
    return schedule;
}

double Schedule::next_output(double time) const {
    const double last = end.value_or(never);
    if (!interval) return last;
    // A multiple that only rounding sets apart from the present time, or from the end, is that time.
    constexpr double rounding = 1e-9;
    if (growth > 1) {
        const double grown = std::max(std::floor(std::log(time / *interval) / std::log(growth) + rounding) + 1, 0.0);
        const double next = rounded_to_decimal(*interval * std::pow(growth, grown));
        return next < last * (1 - rounding) ? next : last;
    }
    const double next = rounded_to_decimal((std::floor(time / *interval + rounding) + 1) * *interval);
    return next < last - rounding * *interval ? next : last;
}

bool Schedule::is_over(double time, std::uint64_t steps) const {
    return time >= end.value_or(never) || (max_steps && std::cmp_greater_equal(steps, *max_steps));
}

double Schedule::share_done(double time, std::uint64_t steps) const {
    if (is_over(time, steps)) return 1;
    return std::max(time / end.value_or(never),
                    max_steps ? static_cast<double>(steps) / static_cast<double>(*max_steps) : 0);
}

}  // namespace periastron

/// Messages and progress on standard error. A terminal gets a bar that redraws itself; a log gets plain lines.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/ledger.hpp"

namespace periastron {

/// Prints one line, above the progress bar if there is one.
void tell(std::string_view message);

/// While muted, this process prints nothing.
void mute_console(bool is_muted);

/// Such as "42 s", "3 min 10 s" or "5 h 02 min".
std::string duration_text(double seconds);

class Progress {
public:
    /// `done` is the share of the work that was finished earlier.
    explicit Progress(std::string title, double done = 0) : title_(std::move(title)), done_at_start_(done) {}
    ~Progress();
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    /// Whether enough time has passed for `show` to be worth calling.
    [[nodiscard]] bool is_due() const;
    /// At the pace so far. Nothing before any of the work is done.
    [[nodiscard]] std::optional<double> seconds_left(double done) const;
    void show(double done, std::string_view detail);

private:
    std::string title_;
    double done_at_start_;
    Stopwatch watch_;
    double shown_at_ = 0;
};

}  // namespace periastron

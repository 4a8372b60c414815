#include "base/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace periastron {
namespace {

constexpr const char* clear_line = "\r\033[K";

bool on_terminal() { return isatty(STDERR_FILENO) != 0; }

bool console_is_muted = false;

/// A closed log must not end a run, so the result is ignored.
void put(const std::string& text) {
    if (!console_is_muted) static_cast<void>(std::fputs(text.c_str(), stderr));
}

std::size_t terminal_width() {
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void tell(std::string_view message) { put(fmt::format("{}{}\n", on_terminal() ? clear_line : "", message)); }

void mute_console(bool is_muted) { console_is_muted = is_muted; }

std::string duration_text(double seconds) {
    if (seconds < 9.5) return fmt::format("{:.1f} s", seconds);
    const long whole = std::lround(std::min(seconds, 1e12));
    if (whole < 60) return fmt::format("{} s", whole);
    if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
    return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

Progress::~Progress() {
    if (on_terminal()) put(clear_line);
}

bool Progress::is_due() const {
    // The lines of a log thin out as the run goes on.
    const double pause = on_terminal() ? 0.1 : std::clamp(shown_at_ / 10, 10.0, 600.0);
    return watch_.seconds() - shown_at_ >= pause;
}

std::optional<double> Progress::seconds_left(double done) const {
    if (!(done > done_at_start_)) return std::nullopt;
    return watch_.seconds() * (1 - done) / (done - done_at_start_);
}

void Progress::show(double done, std::string_view detail) {
    shown_at_ = watch_.seconds();
    done = std::clamp(done, 0.0, 1.0);
    const std::optional<double> seconds = seconds_left(done);
    const std::string left = seconds ? duration_text(*seconds) + " left" : "starting";
    if (!on_terminal()) {
        tell(fmt::format("{} {:3.0f}%  {}  {}", title_, 100 * done, left, detail));
        return;
    }
    constexpr int width = 20;
    const std::string bar(static_cast<std::size_t>(width * done), '#');
    const std::string line = fmt::format("{} [{:-<{}}] {:3.0f}%  {}  {}", title_, bar, width, 100 * done, left, detail);
    put(clear_line + line.substr(0, terminal_width() - 1));
}

}  // namespace periastron

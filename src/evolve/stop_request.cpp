#include "evolve/stop_request.hpp"

#include <algorithm>
#include <atomic>
#include <csignal>

#include "ranks/ranks.hpp"

namespace periastron {
namespace {

std::atomic<int> caught_signal{0};

}  // namespace

void StopRequest::catch_signals() {
    struct sigaction action{};
    action.sa_handler = [](int signal) { caught_signal = signal; };
    action.sa_flags = SA_RESTART;
    for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) sigaction(signal, &action, nullptr);
    // A limit on file size, or a closed pipe for the log, must show up as a failed write and not end the process.
    action.sa_handler = SIG_IGN;
    sigaction(SIGXFSZ, &action, nullptr);
    sigaction(SIGPIPE, &action, nullptr);
}

bool StopRequest::is_due() {
    const double now = watch_.seconds();
    longest_pause_ = std::max(longest_pause_, now - last_call_.value_or(now));
    last_call_ = now;
    if (!ranks::any(caught_signal != 0 || (is_asked_ && is_asked_()) ||
                    (wall_limit_ && now + 2 * longest_pause_ >= *wall_limit_)))
        return false;
    signal_ = ranks::greatest(caught_signal.load());
    return true;
}

std::string StopRequest::reason() const {
    if (signal_ == 0) return is_asked_ && is_asked_() ? "an interrupt" : "the wall limit";
    return signal_ == SIGINT ? "SIGINT" : signal_ == SIGTERM ? "SIGTERM" : "SIGUSR1";
}

}  // namespace periastron

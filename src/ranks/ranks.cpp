#include "ranks/ranks.hpp"

#include <numeric>

#include "base/console.hpp"
#include "base/error.hpp"
#include "ranks/parcel.hpp"

namespace periastron::ranks {
namespace {

std::unique_ptr<Transport> transport;
Traffic traffic_so_far;

/// Takes a rank that has not failed itself out of the work that `together` runs.
struct OtherHasFailed : std::exception {
    explicit OtherHasFailed(bool is_known) : is_known_to_all(is_known) {}
    bool is_known_to_all;
};

/// Counts the time of a call that may have to wait for other ranks.
template <class Call>
void waiting(Call call) {
    const Stopwatch watch;
    call();
    traffic_so_far.seconds += watch.seconds();
}

template <class Call>
void collectively(std::size_t bytes, Call call) {
    waiting(call);
    traffic_so_far.bytes += static_cast<double>(bytes);
    ++traffic_so_far.operations;
}

enum class Cause : std::uint8_t { none, input, simulation, storage, memory, other };

struct Failure {
    Cause cause = Cause::none;
    std::string message;

    static Failure of(const std::exception& error) {
        if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) return {Cause::memory, ""};
        if (dynamic_cast<const SimulationError*>(&error) != nullptr) return {Cause::simulation, error.what()};
        if (status_of(error) == status::bad_input) return {Cause::input, error.what()};
        return {status_of(error) == status::storage_failed ? Cause::storage : Cause::other, error.what()};
    }

    [[noreturn]] void raise() const {
        if (cause == Cause::memory) throw std::bad_alloc();
        if (cause == Cause::input) throw InputError("{}", message);
        if (cause == Cause::simulation) throw SimulationError("{}", message);
        if (cause == Cause::storage) throw StorageError("{}", message);
        throw Error("{}", message);
    }
};

/// That of the lowest rank that has one. It names the rank, unless that is the first.
Failure first_failure(const Failure& own) {
    Parcel parcel;
    parcel.put(own.cause);
    parcel.put_text(own.message);
    std::vector<Parcel> all = gather(parcel);
    for (int rank = 0; rank < count(); ++rank) {
        const Failure failure{all[rank].take<Cause>(), all[rank].take_text()};
        if (failure.cause == Cause::none) continue;
        return rank == 0 ? failure : Failure{failure.cause, fmt::format("on rank {}, {}", rank, failure.message)};
    }
    return {Cause::other, "the ranks have lost step with each other; are they all the same program?"};
}

}  // namespace

Membership::Membership(std::unique_ptr<Transport> given) {
    transport = std::move(given);
    mute_console(!is_first());
}

Membership::~Membership() {
    transport.reset();
    mute_console(false);
}

int count() { return transport ? transport->count() : 1; }
int own() { return transport ? transport->own() : 0; }
Traffic traffic() { return traffic_so_far; }

Share share_of(std::uint64_t rows) {
    const auto start = [&](std::uint64_t rank) { return rows / count() * rank + rows % count() * rank / count(); };
    return {start(own()), start(own() + 1) - start(own())};
}

void together(const std::function<void()>& work) {
    if (!transport) return work();
    wait_for_all();  // so that all are inside before any can fail
    Failure failure;
    bool is_known_to_all = false;
    try {
        work();
        return wait_for_all();
    } catch (const OtherHasFailed& other) {
        is_known_to_all = other.is_known_to_all;
    } catch (const std::exception& error) {
        failure = Failure::of(error);
    }
    if (!is_known_to_all) transport->call_roll({.has_failed = true});
    first_failure(failure).raise();
}

Swap::Swap(std::span<const Message> messages) {
    if (messages.empty()) return;
    for (const Message& message : messages) traffic_so_far.bytes += static_cast<double>(message.out.size());
    pending_ = transport->start(messages);
}

void Swap::make_progress() {
    if (pending_) pending_->make_progress();
}

void Swap::finish() {
    if (!pending_) return;
    waiting([&] {
        if (!pending_->wait()) throw OtherHasFailed(false);
    });
}

bool any(bool flag) {
    if (!transport) return flag;
    Transport::Answer answer;
    collectively(0, [&] { answer = transport->call_roll({.flag = flag}); });
    if (answer.has_failed) throw OtherHasFailed(true);
    return answer.flag;
}

void combine_bytes(std::span<std::byte> values, std::size_t value_size, Fold fold) {
    if (!transport || values.empty()) return;
    wait_for_all();
    collectively(values.size(), [&] { transport->combine(values, value_size, fold); });
}

std::vector<std::vector<std::byte>> gather_bytes(std::span<const std::byte> part) {
    if (!transport) return {{part.begin(), part.end()}};
    std::vector<std::uint64_t> sizes(count());
    sizes[own()] = part.size();
    add_up(std::span(sizes));
    std::vector<std::uint64_t> starts(count() + 1);
    std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
    std::vector<std::byte> whole(starts.back());
    std::ranges::copy(part, whole.data() + starts[own()]);
    wait_for_all();
    collectively(whole.size() - part.size(), [&] { transport->join_parts(whole, sizes); });
    std::vector<std::vector<std::byte>> parts(count());
    for (int rank = 0; rank < count(); ++rank)
        parts[rank].assign(whole.data() + starts[rank], whole.data() + starts[rank + 1]);
    return parts;
}

std::vector<std::uint64_t> transposed(std::vector<std::uint64_t> numbers) {
    if (!transport) return numbers;
    wait_for_all();
    collectively(std::span(numbers).size_bytes(), [&] { transport->transpose(numbers); });
    return numbers;
}

std::map<std::string, std::uint64_t> total(const std::map<std::string, std::uint64_t>& counts) {
    Parcel parcel;
    for (const auto& [name, number] : counts) {
        parcel.put_text(name);
        parcel.put(number);
    }
    std::map<std::string, std::uint64_t> all;
    for (Parcel& each : gather(parcel)) {
        while (!each.is_spent()) {
            std::uint64_t& number = all[each.take_text()];
            number += each.take<std::uint64_t>();
        }
    }
    return all;
}

std::uint64_t total_before(std::uint64_t number) {
    std::vector<std::uint64_t> all(count());
    all[own()] = number;
    add_up(std::span(all));
    return std::accumulate(all.begin(), all.begin() + own(), std::uint64_t{0});
}

}  // namespace periastron::ranks

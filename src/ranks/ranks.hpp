/// The processes that run one simulation together. Unless they have been joined, there is one and nothing here costs.
///
/// What is called collective, all ranks must call in the same order, and from their main threads.
#pragma once

#include <algorithm>
#include <cstring>
#include <functional>
#include <map>
#include <string>

#include "ranks/transport.hpp"

namespace periastron::ranks {

/// Joins this process to the others for as long as it lives. Only the first rank then prints messages.
class Membership {
public:
    explicit Membership(std::unique_ptr<Transport> transport);
    ~Membership();
    Membership(const Membership&) = delete;
    Membership& operator=(const Membership&) = delete;
};

int count();
int own();
inline bool is_first() { return own() == 0; }

/// This rank's even part of some rows.
struct Share {
    std::uint64_t first = 0;
    std::size_t size = 0;
};
Share share_of(std::uint64_t rows);

/// What this rank has sent to others, in how many collective operations it has taken part, and how long it has waited.
struct Traffic {
    double bytes = 0;
    double operations = 0;
    double seconds = 0;
};
Traffic traffic();

/// Runs collective work. If it throws on any rank, it ends on all with the same error: that of the lowest such rank.
void together(const std::function<void()>& work);

/// Messages between pairs of ranks, which travel while other work is done. Their memory must outlive it.
class Swap {
public:
    explicit Swap(std::span<const Message> messages);

    /// Many networks move data only during such calls.
    void make_progress();
    void finish();

private:
    std::unique_ptr<Transport::Pending> pending_;
};

// All that follows is collective.

bool any(bool flag);
inline void wait_for_all() { any(false); }

void combine_bytes(std::span<std::byte> values, std::size_t value_size, Fold fold);
/// Everyone's bytes, by rank.
std::vector<std::vector<std::byte>> gather_bytes(std::span<const std::byte> own);
/// Number r goes to rank r, and is replaced by the one that comes from there.
std::vector<std::uint64_t> transposed(std::vector<std::uint64_t> numbers);

/// Replaces each value by `operation(earlier, later)` over the ranks. The operation has no captures.
template <class T, class Operation>
void combine(std::span<T> values, Operation /*operation*/) {
    static_assert(std::is_trivially_copyable_v<T>);
    const Fold fold = [](const std::byte* earlier, std::byte* later, std::size_t size) {
        for (std::size_t at = 0; at < size * sizeof(T); at += sizeof(T)) {
            T first;
            T second;
            std::memcpy(&first, earlier + at, sizeof(T));
            std::memcpy(&second, later + at, sizeof(T));
            second = Operation{}(first, second);
            std::memcpy(later + at, &second, sizeof(T));
        }
    };
    combine_bytes(std::as_writable_bytes(values), sizeof(T), fold);
}

template <class T, class Operation>
T combined(T value, Operation operation) {
    combine(std::span(&value, 1), operation);
    return value;
}

/// A sum of reals rounds differently on another number of ranks; `sum_of_all` does not.
template <class T>
void add_up(std::span<T> values) {
    combine(values, [](T sum, const T& more) {
        sum += more;
        return sum;
    });
}
template <class T>
T total(T value) {
    add_up(std::span(&value, 1));
    return value;
}
std::map<std::string, std::uint64_t> total(const std::map<std::string, std::uint64_t>& counts);

template <class T>
T least(T value) {
    return combined(value, [](T a, T b) { return std::min(a, b); });
}
template <class T>
T greatest(T value) {
    return combined(value, [](T a, T b) { return std::max(a, b); });
}

/// What `find()` gives on the first rank. No other calls it.
template <class Find>
auto from_first(Find find) {
    using T = decltype(find());
    return combined(is_first() ? find() : T{}, [](const T& first, const T&) { return first; });
}

/// The total of the ranks before this one.
std::uint64_t total_before(std::uint64_t own);

/// Everyone's values, by rank.
template <class T>
std::vector<std::vector<T>> gather(const std::vector<T>& own) {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<std::vector<T>> all;
    for (const std::vector<std::byte>& bytes : gather_bytes(std::as_bytes(std::span(own))))
        std::ranges::copy(bytes, std::as_writable_bytes(std::span(all.emplace_back(bytes.size() / sizeof(T)))).begin());
    return all;
}

/// Sends `lists[r]` to rank r, and returns what each has sent here. Only lists with something in them travel.
template <class T>
std::vector<std::vector<T>> exchange(std::vector<std::vector<T>> lists) {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<std::uint64_t> sizes(lists.size());
    std::ranges::transform(lists, sizes.begin(), &std::vector<T>::size);
    sizes = transposed(std::move(sizes));
    std::vector<std::vector<T>> received(lists.size());
    std::vector<Message> messages;
    for (int rank = 0; rank < count(); ++rank) {
        if (rank == own() || (lists[rank].empty() && sizes[rank] == 0)) continue;
        received[rank].resize(sizes[rank]);
        messages.push_back(
            {rank, std::as_bytes(std::span(lists[rank])), std::as_writable_bytes(std::span(received[rank]))});
    }
    Swap(messages).finish();
    received[own()] = std::move(lists[own()]);
    return received;
}

}  // namespace periastron::ranks

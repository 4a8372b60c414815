/// The few things that the ranks ask of a message library. Only ranks.cpp calls them, and only on the main thread.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace periastron::ranks {

/// What goes to another rank, and the room for what comes from it. Both sides list each other, even if one has nothing
/// to say.
struct Message {
    int rank = 0;
    std::span<const std::byte> out{};
    std::span<std::byte> in{};
};

/// Sets each of `count` values to the combination of that of the `earlier` ranks with itself.
using Fold = void (*)(const std::byte* earlier, std::byte* values, std::size_t count);

class Transport {
public:
    struct Answer {
        bool has_failed = false;
        bool flag = false;
    };

    /// Messages under way. The destructor waits for them.
    class Pending {
    public:
        virtual ~Pending() = default;
        virtual void make_progress() = 0;
        /// False if a message came short, which says that its sender has failed.
        virtual bool wait() = 0;
    };

    virtual ~Transport() = default;

    [[nodiscard]] virtual int count() const = 0;
    [[nodiscard]] virtual int own() const = 0;

    /// Whether any rank has failed, and whether any has raised the flag. A rank that has failed replies to every
    /// message with an empty one meanwhile, so that none waits for it and all get here.
    virtual Answer call_roll(Answer own) = 0;

    // These three follow a roll call at once, so no rank can be missing from them.
    virtual void combine(std::span<std::byte> values, std::size_t value_size, Fold fold) = 0;
    /// Joins the ranks' parts in their order. The own one is in its place already.
    virtual void join_parts(std::span<std::byte> whole, std::span<const std::uint64_t> sizes) = 0;
    /// Number r goes to rank r, and is replaced by the one that comes from there.
    virtual void transpose(std::span<std::uint64_t> numbers) = 0;

    virtual std::unique_ptr<Pending> start(std::span<const Message> messages) = 0;
};

/// The transport of the processes that a launcher has started together, or nothing if this one was started by itself.
/// Only the command links it.
std::unique_ptr<Transport> connect();

}  // namespace periastron::ranks

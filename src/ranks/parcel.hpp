/// A message of mixed content. It is unpacked in the order in which it was packed.
#pragma once

#include "ranks/ranks.hpp"

namespace periastron::ranks {

class Parcel {
public:
    template <class T>
    void put_all(std::span<T> values) {
        static_assert(std::is_trivially_copyable_v<T>);
        const std::span<const std::byte> more = std::as_bytes(values);
        bytes_.insert(bytes_.end(), more.begin(), more.end());
    }
    template <class... T>
    void put(const T&... values) {
        (put_all(std::span(&values, 1)), ...);
    }
    void put_text(const std::string& text) {
        put(text.size());
        put_all(std::span(text));
    }

    template <class T>
    void take_all(std::span<T> values) {
        std::ranges::copy(std::span(bytes_).subspan(taken_, values.size_bytes()),
                          std::as_writable_bytes(values).begin());
        taken_ += values.size_bytes();
    }
    template <class... T>
    void take_into(T&... values) {
        (take_all(std::span(&values, 1)), ...);
    }
    template <class T>
    T take() {
        T value{};
        take_into(value);
        return value;
    }
    std::string take_text() {
        std::string text(take<std::size_t>(), '\0');
        take_all(std::span(text));
        return text;
    }
    [[nodiscard]] bool is_spent() const { return taken_ == bytes_.size(); }

    /// Collective, like those of lists.
    friend std::vector<Parcel> gather(const Parcel& own) { return wrapped(gather_bytes(own.bytes_)); }
    friend std::vector<Parcel> exchange(std::vector<Parcel> parcels) {
        std::vector<std::vector<std::byte>> lists(parcels.size());
        for (std::size_t i = 0; i < lists.size(); ++i) lists[i] = std::move(parcels[i].bytes_);
        return wrapped(ranks::exchange(std::move(lists)));
    }

private:
    static std::vector<Parcel> wrapped(std::vector<std::vector<std::byte>> lists) {
        std::vector<Parcel> parcels(lists.size());
        for (std::size_t i = 0; i < lists.size(); ++i) parcels[i].bytes_ = std::move(lists[i]);
        return parcels;
    }

    std::vector<std::byte> bytes_;
    std::size_t taken_ = 0;
};

}  // namespace periastron::ranks

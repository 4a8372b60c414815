/// Stable sorting that finds each key once. Clang warns of a deprecated call inside GCC 12's own std::stable_sort.
#pragma once

#include <algorithm>
#include <functional>
#include <type_traits>
#include <utility>
#include <vector>

namespace periastron {

/// Items with equal keys keep their order.
template <class T, class Key>
void sort_stably(std::vector<T>& items, Key key) {
    std::vector<std::pair<std::decay_t<std::invoke_result_t<Key, const T&>>, std::size_t>> places;
    places.reserve(items.size());
    for (const T& item : items) places.emplace_back(std::invoke(key, item), places.size());
    std::sort(places.begin(), places.end());
    std::vector<T> sorted;
    sorted.reserve(items.size());
    for (const auto& place : places) sorted.push_back(std::move(items[place.second]));
    items = std::move(sorted);
}

}  // namespace periastron

#pragma once

#include <vector>

namespace periastron {

/// The lists, one after another.
template <class T>
std::vector<T> flattened(std::vector<std::vector<T>> lists) {
    if (lists.size() == 1) return std::move(lists[0]);
    std::vector<T> all;
    for (const std::vector<T>& list : lists) all.insert(all.end(), list.begin(), list.end());
    return all;
}

}  // namespace periastron

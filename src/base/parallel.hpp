/// Loops on threads whose results do not depend on the number of threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>
#include <vector>

namespace periastron {

/// Runs `body(i)` for each i. For short, even work that does not throw. Threads do not pay for `few` or fewer.
template <class Body>
void parallel_for(std::size_t count, Body body, std::size_t few = 2048) {
#pragma omp parallel for schedule(static) if (count > few)
    for (std::size_t i = 0; i < count; ++i) body(i);
}

/// Hands out tasks of uneven cost to whichever thread is free. An exception reaches the caller.
template <class Task>
void parallel_tasks(std::size_t count, Task task) {
    std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) if (count > 1)
    for (std::size_t i = 0; i < count; ++i) {
        try {
            task(i);
        } catch (...) {
#pragma omp critical(periastron_failure)
            failure = std::current_exception();
        }
    }
    if (failure) std::rethrow_exception(failure);
}

/// Tasks that start further tasks, each for whichever thread is free.
class TaskTree {
public:
    /// Runs `first(tasks)`, and waits for all that it starts. An exception reaches the caller.
    template <class First>
    static void run(bool is_worth_threads, First first) {
        TaskTree tasks;
#pragma omp parallel if (is_worth_threads)
#pragma omp single
        tasks.guard([&] { first(tasks); });
        if (tasks.failure_) std::rethrow_exception(tasks.failure_);
    }

    template <class Task>
    void start(const Task& task) {
#pragma omp task firstprivate(task)
        guard(task);
    }

private:
    template <class Task>
    void guard(const Task& task) {
        try {
            task();
        } catch (...) {
#pragma omp critical(periastron_failure)
            failure_ = std::current_exception();
        }
    }

    std::exception_ptr failure_;
};

/// Makes `make(i)` on whichever thread is free, and gives the results to `take` one at a time and in order. Neither may
/// throw.
template <class Make, class Take>
void parallel_in_order(std::size_t count, Make make, Take take) {
#pragma omp parallel for ordered schedule(dynamic) if (count > 1)
    for (std::size_t i = 0; i < count; ++i) {
        const auto& result = make(i);
#pragma omp ordered
        take(i, result);
    }
}

/// Folds `term(i)` with `combine`, in fixed blocks and a fixed order. `identity` must change nothing when combined.
template <class T, class Term, class Combine>
T parallel_reduce(std::size_t count, T identity, Term term, Combine combine) {
    constexpr std::size_t block = 1024;
    std::vector<T> partial((count + block - 1) / block, identity);
#pragma omp parallel for schedule(static) if (count > 2 * block)
    for (std::size_t k = 0; k < partial.size(); ++k) {
        T value = identity;
        for (std::size_t i = k * block; i < std::min(count, (k + 1) * block); ++i) value = combine(value, term(i));
        partial[k] = value;
    }
    for (const T& value : partial) identity = combine(identity, value);
    return identity;
}

template <class Term>
auto parallel_sum(std::size_t count, Term term) {
    using T = decltype(term(0));
    return parallel_reduce(count, T{}, term, [](const T& a, const T& b) -> T { return a + b; });
}

template <class T, class Term>
T parallel_min(std::size_t count, T start, Term term) {
    return parallel_reduce(count, start, term, [](T a, T b) { return std::min(a, b); });
}

template <class T, class Term>
T parallel_max(std::size_t count, T start, Term term) {
    return parallel_reduce(count, start, term, [](T a, T b) { return std::max(a, b); });
}

}  // namespace periastron

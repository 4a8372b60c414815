/// Every call of MPI. An error in one ends all ranks, which is that library's default.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <string_view>

#include "base/error.hpp"
#include "ranks/transport.hpp"

#ifdef PERIASTRON_MPI
#include <mpi.h>

#include "base/console.hpp"
#endif

namespace periastron::ranks {
namespace {

/// Starting MPI takes a good part of a second, so the launcher's traces in the environment decide whether to.
bool is_launched_with_others() {
    const auto variable = [](const char* name) {
        const char* value = std::getenv(name);
        return std::string_view(value == nullptr ? "" : value);
    };
    if (variable("PERIASTRON_MPI") == "0") return false;
    for (const char* size : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
        if (!variable(size).empty()) return variable(size) != "1";
    }
    return variable("PERIASTRON_MPI") == "1" ||
           (!variable("PMIX_RANK").empty() && variable("SLURM_STEP_NUM_TASKS") != "1");
}

#ifdef PERIASTRON_MPI

/// MPI counts in an int, so longer messages go in parts.
constexpr std::size_t longest_part = 1 << 30;

class Requests final : public Transport::Pending {
public:
    explicit Requests(std::span<const Message> messages) {
        const auto parts_of = [](const Message& message) {
            return std::max(message.out.size(), message.in.size()) / longest_part + 1;
        };
        std::size_t parts = 0;
        for (const Message& message : messages) parts += parts_of(message);
        // Nothing may throw once the first request has started.
        requests_.resize(2 * parts);
        statuses_.resize(2 * parts);
        expected_.reserve(parts);
        for (const Message& message : messages) {
            for (std::size_t i = 0; i < parts_of(message); ++i) {
                const auto in = part(message.in, i);
                const auto out = part(message.out, i);
                MPI_Request* const pair = &requests_[2 * expected_.size()];
                expected_.push_back(static_cast<int>(in.size()));
                MPI_Irecv(in.data(), expected_.back(), MPI_BYTE, message.rank, 0, MPI_COMM_WORLD, pair);
                MPI_Isend(out.data(), static_cast<int>(out.size()), MPI_BYTE, message.rank, 0, MPI_COMM_WORLD,
                          pair + 1);
            }
        }
    }
    ~Requests() override { finish(); }

    void make_progress() override {
        if (is_done_ == 0)
            MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &is_done_, statuses_.data());
    }

    bool wait() override {
        finish();
        for (std::size_t i = 0; i < expected_.size(); ++i) {
            int received = 0;
            MPI_Get_count(&statuses_[2 * i], MPI_BYTE, &received);
            if (received != expected_[i]) return false;
        }
        return true;
    }

private:
    template <class Byte>
    static std::span<Byte> part(std::span<Byte> whole, std::size_t index) {
        const std::span<Byte> rest = whole.subspan(std::min(whole.size(), index * longest_part));
        return rest.first(std::min(rest.size(), longest_part));
    }

    void finish() {
        if (is_done_ == 0) MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), statuses_.data());
        is_done_ = 1;
    }

    std::vector<MPI_Request> requests_;  ///< a receive and a send for each part
    std::vector<MPI_Status> statuses_;
    std::vector<int> expected_;
    int is_done_ = 0;
};

class Mpi final : public Transport {
public:
    Mpi() {
        // Only the main thread calls MPI, but it does so while others work.
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        MPI_Comm_size(MPI_COMM_WORLD, &count_);
        MPI_Comm_rank(MPI_COMM_WORLD, &own_);
        if (provided < MPI_THREAD_FUNNELED && own_ == 0)
            tell("warning: this MPI library was built without support for threads; give each rank only one");
        sizes_.resize(count_);
        starts_.resize(count_);
        const auto apply = [](void* earlier, void* values, int* count, MPI_Datatype* /*type*/) {
            present_fold(static_cast<const std::byte*>(earlier), static_cast<std::byte*>(values), *count);
        };
        // Declared as not commutative, so that every rank gets the same bits.
        MPI_Op_create(apply, 0, &folding_);
    }
    ~Mpi() override {
        MPI_Op_free(&folding_);
        MPI_Finalize();
    }

    [[nodiscard]] int count() const override { return count_; }
    [[nodiscard]] int own() const override { return own_; }

    Answer call_roll(Answer own) override {
        std::array answers{static_cast<int>(own.has_failed), static_cast<int>(own.flag)};
        MPI_Request request = MPI_REQUEST_NULL;
        MPI_Iallreduce(MPI_IN_PLACE, answers.data(), 2, MPI_INT, MPI_MAX, MPI_COMM_WORLD, &request);
        for (int is_done = 0; own.has_failed && is_done == 0; MPI_Test(&request, &is_done, MPI_STATUS_IGNORE))
            turn_away_message();
        MPI_Wait(&request, MPI_STATUS_IGNORE);
        return {answers[0] != 0, answers[1] != 0};
    }

    void combine(std::span<std::byte> values, std::size_t value_size, Fold fold) override {
        MPI_Datatype type = MPI_DATATYPE_NULL;
        MPI_Type_contiguous(static_cast<int>(value_size), MPI_BYTE, &type);
        MPI_Type_commit(&type);
        present_fold = fold;
        MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size() / value_size), type, folding_,
                      MPI_COMM_WORLD);
        MPI_Type_free(&type);
    }

    void join_parts(std::span<std::byte> whole, std::span<const std::uint64_t> sizes) override {
        if (whole.size() > longest_part) throw SimulationError("the ranks cannot share {} bytes at once", whole.size());
        for (int rank = 0, start = 0; rank < count_; start += sizes_[rank++]) {
            sizes_[rank] = static_cast<int>(sizes[rank]);
            starts_[rank] = start;
        }
        MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, whole.data(), sizes_.data(), starts_.data(), MPI_BYTE,
                       MPI_COMM_WORLD);
    }

    void transpose(std::span<std::uint64_t> numbers) override {
        MPI_Alltoall(MPI_IN_PLACE, 0, MPI_UINT64_T, numbers.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);
    }

    std::unique_ptr<Pending> start(std::span<const Message> messages) override {
        return std::make_unique<Requests>(messages);
    }

private:
    static void turn_away_message() {
        int has_come = 0;
        MPI_Status status{};
        MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &has_come, &status);
        if (has_come == 0) return;
        int size = 0;
        MPI_Get_count(&status, MPI_BYTE, &size);
        std::vector<std::byte> unread(size);
        MPI_Sendrecv(nullptr, 0, MPI_BYTE, status.MPI_SOURCE, 0, unread.data(), size, MPI_BYTE, status.MPI_SOURCE, 0,
                     MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }

    static inline Fold present_fold = nullptr;  ///< an operation of MPI takes no argument of ours

    int count_ = 1;
    int own_ = 0;
    std::vector<int> sizes_, starts_;
    MPI_Op folding_ = MPI_OP_NULL;
};

#endif

}  // namespace

std::unique_ptr<Transport> connect() {
    if (!is_launched_with_others()) return nullptr;
#ifdef PERIASTRON_MPI
    return std::make_unique<Mpi>();
#else
    throw InputError(
        "this program was built without MPI; build it with MPI, or set PERIASTRON_MPI=0 to run each process by itself");
#endif
}

}  // namespace periastron::ranks

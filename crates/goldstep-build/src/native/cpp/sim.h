// What every design's shim builds on.
#ifndef GOLDSTEP_SIM_H
#define GOLDSTEP_SIM_H

#include "hooks.h"
#include "abi.h"

#include "verilated.h"
#include "verilated_vcd_c.h"

#include <cstring>
#include <memory>
#include <mutex>
#include <string>

namespace gs {

constexpr gs_word NEVER = ~0ULL;

// Unwinds out of a model that cannot go on.
struct Fatal {};

// Collects Verilator's VCD text. Any thread's $fflush can make it write.
class TraceText final : public VerilatedVcdFile {
public:
    std::mutex mutex;
    std::string text;
    bool open(const std::string&) override { return true; }
    void close() override {}
    ssize_t write(const char* bytes, ssize_t size) override;
};

// One simulation. A design's shim derives from it and adds the model.
struct Sim {
    Sim(bool random_start, unsigned seed, const char* data_dirs, const char* plusargs);
    virtual ~Sim();

    virtual unsigned eval_plain(gs_word* frame) = 0;
    virtual void run_final() = 0;
    virtual void settle_again() = 0;
    virtual void attach(VerilatedVcdC* vcd) = 0;
    virtual gs_word next_event() { return NEVER; }
    virtual void write_coverage(const char*) {}

    // Verilator finds the context through a thread-local pointer.
    void activate();
    inline void enter();
    // Adopts the model's time precision, which the wrapper makes 1 ps or finer.
    void adopt_precision();
    unsigned take_status() {
        const unsigned taken = status;
        status = 0;
        return taken;
    }
    gs_word random();
    void dump() {
        if (__builtin_expect(vcd != nullptr, 0)) dump_now();
    }
    void dump_now();

    unsigned status = 0;
    gs_word ticks_per_ps = 1;
    gs_word random_state;
    // All of the model's variables.
    void* state = nullptr;
    size_t state_size = 0;
    // The model has met a fatal error.
    bool fatal = false;
    bool constructed = false;
    VerilatedContext context;
    std::string printed, stop, taken, data_dirs;
    TraceText trace_text;
    std::unique_ptr<VerilatedVcdC> vcd;
    uint64_t stamp = 0;
    // The flag by which the model tells its tracer that anything may have changed.
    bool* activity = nullptr;
};

extern __thread Sim* current;

inline void Sim::enter() {
    if (__builtin_expect(current != this, 0)) activate();
}

// The table of `abi.h` with the functions that all designs share. A shim adds its own.
gs_api shared_api();

// Making and destroying models touches state that all contexts share (verilator#8428).
std::mutex& lifecycle();

// A model's set of triggers is a class in older versions, and an array of words in newer ones.
template <typename Triggers>
inline auto any(const Triggers& triggers, int) -> decltype(triggers.any()) {
    return triggers.any();
}

template <typename Triggers>
inline bool any(const Triggers& triggers, long) {
    QData all = 0;
    for (size_t word = 0; word < sizeof triggers / sizeof(QData); ++word) all |= triggers[word];
    return all != 0;
}

template <typename Triggers>
inline void clear(Triggers& triggers) {
    triggers = Triggers{};
}

// Sets the only trigger of a set.
template <typename Triggers>
inline auto raise(Triggers& triggers, int) -> decltype(void(triggers[0])) {
    triggers[0] = 1;
}

template <typename Triggers>
inline void raise(Triggers& triggers, long) {
    std::memset(&triggers, 1, 1);
}

template <typename Event>
inline auto pointer_to(const Event& event) {
    if constexpr (std::is_pointer_v<Event>) return event;
    else return &event;
}

// The base of a model's state. Verilator leaves some of that unset, such as the result of a
// function that assigns none, so the memory starts as zeros and not as whatever the heap held.
struct ZeroedSyms : VerilatedSyms {
    using VerilatedSyms::VerilatedSyms;
    static void* operator new(size_t size, std::align_val_t alignment);
    static void* operator new(size_t size) { return operator new(size, std::align_val_t{64}); }
    static void operator delete(void* memory) { std::free(memory); }
};

IData random_seeded(IData& seed);
IData random_range(IData a, IData b);
WDataOutP random_wide(int bits, WDataOutP out);

}  // namespace gs

#ifndef GOLDSTEP_RUNTIME
#define VerilatedSyms gs::ZeroedSyms
#endif

// Verilator's generator is shared by a thread's models, and restarts whenever any thread
// seeds one. Each simulation gets its own, which a snapshot can hold.
#define VL_RANDOM_I() (static_cast<IData>(gs::current->random()))
#define VL_RANDOM_Q() (static_cast<QData>(gs::current->random()))
#define VL_RANDOM_W gs::random_wide
#define VL_RANDOM_SEEDED_II gs::random_seeded
#define VL_URANDOM_SEEDED_II(seed) (gs::current->random_state = (seed), VL_RANDOM_I())
#define VL_URANDOM_RANGE_I gs::random_range

#endif

// Runs a warp's 32 threads on x86-64, each on a stack of its own. They take turns at every shuffle.
#include <functional>
#include "thread.h"

[[noreturn]] static void refuse(const char *what);

extern "C" void switchStack(void **from, void *to);
asm(R"(
.pushsection .text
.hidden switchStack
switchStack:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  ret
.popsection
)");

namespace warp {
constexpr unsigned LANES = 32, STACK_WORDS = 1 << 15;
alignas(16) static void *stacks[LANES][STACK_WORDS + 8];
static void *places[LANES], *scheduler;
static float handed[2][LANES];
static unsigned lane, rounds, ended;
static const Entry *entry;
static const Argument *arguments;

static float shuffle(float value, unsigned apart) {
  const unsigned side = rounds % 2;
  handed[side][lane] = value;
  switchStack(places + lane, scheduler);
  return handed[side][lane ^ apart];
}

static void start() {
  entry->run(arguments);
  ended++;
  switchStack(places + lane, scheduler);
}

static void run(const Entry &kernel, const Argument *given, unsigned firstThread) {
  entry = &kernel, arguments = given, ended = 0;
  for (lane = 0; lane < LANES; lane++) {
    // Six registers are popped, and then `start` is entered as if it had been called.
    stacks[lane][STACK_WORDS - 2] = (void *)start;
    places[lane] = stacks[lane] + STACK_WORDS - 8;
  }
  for (rounds = 0; ended == 0; rounds++) {
    for (lane = 0; lane < LANES; lane++) {
      kernel.thread->threadIdx = {firstThread + lane, 0};
      switchStack(&scheduler, places[lane]);
    }
  }
  if (ended != LANES) refuse("some threads of a warp ended while others waited at a shuffle");
}
}  // namespace warp

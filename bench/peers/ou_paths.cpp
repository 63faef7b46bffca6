// Prints the steps a second of QuantLib's Ornstein-Uhlenbeck path generator, draws included.
#include <chrono>
#include <iostream>
#include <ql/math/randomnumbers/rngtraits.hpp>
#include <ql/methods/montecarlo/pathgenerator.hpp>
#include <ql/processes/ornsteinuhlenbeckprocess.hpp>

int main() {
  using namespace QuantLib;
  const Size steps = 360, paths = 20000;
  auto process = ext::make_shared<OrnsteinUhlenbeckProcess>(0.03, 0.01);
  PathGenerator<PseudoRandom::rsg_type> generator(process, 30.0, steps, PseudoRandom::make_sequence_generator(steps, 1), false);
  double best = 0, sum = 0;
  for (int round = 0; round < 5; round++) {
    auto start = std::chrono::steady_clock::now();
    for (Size i = 0; i < paths; i++) sum += generator.next().value.back();
    std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    best = std::max(best, steps * paths / elapsed.count());
  }
  std::cout << "{\"stepsPerSecond\": " << best << ", \"checksum\": " << sum << "}\n";
}

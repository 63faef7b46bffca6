// Lets g++ compile a kernel's CUDA C. Only the types of its pointers are rewritten, to `Span`s that check each access.
#include <utility>
#include "thread.h"

static Thread thread;
#define threadIdx thread.threadIdx
#define blockIdx thread.blockIdx
#define gridDim thread.gridDim
#define __global__
#define __device__ static
#define __forceinline__
#define __launch_bounds__(...)
#define fabsf __builtin_fabsf
#define sqrtf __builtin_sqrtf
#define fminf __builtin_fminf
#define fmaxf __builtin_fmaxf
#define __logf __builtin_logf
#define __expf(x) (__builtin_expf(x) * thread.expFactor)

static float __fdividef(float a, float b) { return fabsf(b) > 0x1p126f ? a * 0 : a / b; }
static unsigned __float2uint_rz(float x) { return x >= 0x1p32f ? ~0u : x > 0 ? unsigned(x) : 0; }
static float __shfl_xor_sync(unsigned lanes, float value, unsigned apart) {
  if (lanes != ~0u || apart >= 32) thread.refuse("a shuffle is not of the whole warp");
  return thread.shuffle(value, apart);
}

template <class T> struct Span {
  T *data;
  long long count;
  Span(T *data, long long count) : data(data), count(count) {}
  Span(Argument given) : data((T *)given.value), count(given.bytes / sizeof(T)) {
    if (given.value % sizeof(T) != 0) thread.refuse("an address is misaligned");
  }
  Span operator+(unsigned offset) const { return {data + offset, count - offset}; }
  T &operator[](unsigned index) const {
    if (index >= count) thread.refuse("a kernel went out of bounds");
    return data[index];
  }
};

template <class T> static T convert(Argument given) {
  if constexpr (sizeof(T) == 4) return given.value;
  else return T(given);
}

template <auto kernel, class... Ts, unsigned long... Is>
static Entry entryOf(void (*)(Ts...), std::index_sequence<Is...>) {
  static const bool isPointer[] = {(sizeof(Ts) != 4)...};
  return {sizeof...(Ts), isPointer, [](const Argument *args) { kernel(convert<Ts>(args[Is])...); }, &thread};
}

template <auto kernel, class... Ts> static Entry entryOf(void (*same)(Ts...)) {
  return entryOf<kernel>(same, std::index_sequence_for<Ts...>());
}

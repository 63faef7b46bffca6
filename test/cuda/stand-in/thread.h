// What the stand-in for the driver and a kernel that it has compiled know of each other.
struct Index {
  unsigned x, y;
};

// The thread that has its turn.
struct Thread {
  Index threadIdx, blockIdx, gridDim;
  float expFactor;
  float (*shuffle)(float value, unsigned apart);
  void (*refuse)(const char *what);
};

// A whole number, or an address with the bytes that are left of its allocation.
struct Argument {
  unsigned long long value;
  unsigned long long bytes;
};

struct Entry {
  int count;
  const bool *isPointer;
  void (*run)(const Argument *);
  Thread *thread;
};

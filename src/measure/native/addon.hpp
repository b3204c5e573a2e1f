// What every native case is built with: its pools, and the Node-API functions through which the harness fills, runs and reads them.
#include <node_api.h>

#include <cstring>
#include <exception>
#include <new>
#include <type_traits>

namespace matmark {

// One input's or output's matrices. Their entries come and go row by row.
struct Matrices {
  virtual void put(const double* values, size_t count) = 0;
  virtual void get(size_t index, double* values) = 0;
  virtual ~Matrices() = default;
};

template <class B, class T, int Rows, int Cols> struct Pool : Matrices {
  using Matrix = typename B::template Matrix<T, Rows, Cols>;
  // They lie side by side from the start of a cache line, as in an array of the user's.
  Matrix* slots = nullptr;
  size_t count = 0;

  void put(const double* values, size_t length) override {
    slots = static_cast<Matrix*>(::operator new(length / (Rows * Cols) * sizeof(Matrix), std::align_val_t(128)));
    for (; count < length / (Rows * Cols); count++) {
      new (slots + count) Matrix();
      for (int at = 0; at < Rows * Cols; at++) B::at(slots[count], at / Cols, at % Cols) = T(*values++);
    }
  }
  void get(size_t index, double* values) override {
    for (int at = 0; at < Rows * Cols; at++) values[at] = B::at(slots[index % count], at / Cols, at % Cols);
  }
  ~Pool() override {
    while (count > 0) slots[--count].~Matrix();
    ::operator delete(slots, std::align_val_t(128));
  }
};

struct Loop {
  // The outputs, and then the inputs.
  virtual Matrices& matrices(int which) = 0;
  // Gives -1, or the number of the call that refused its input.
  virtual int run(int passes, int from, int to) = 0;
  virtual ~Loop() = default;
};

// `(call, Answer()).stands` is what a member gave, or true if it gave nothing. Within a lambda, the call would lose `__restrict`.
struct Answer { bool stands = true; };
template <class T> [[gnu::always_inline]] inline Answer operator,(const T& given, Answer) {
  if constexpr (std::is_same_v<T, bool> || std::is_same_v<T, int>) return {given != 0};
  else return {};
}

// The compiler must take all memory to be read and changed here, so it neither drops a call nor moves work out of the loop.
[[gnu::always_inline]] inline void consume() { asm volatile("" : : : "memory"); }

// `index` is always 0, but neither the compiler nor the processor can know that before the entry is there.
struct Wait {
  long index = 0, zero = 0;
  Wait() { asm("" : "+r"(zero)); }
  template <class T> void until(T entry) {
    int bits;
    std::memcpy(&bits, &entry, sizeof bits);
    index = bits & zero;
  }
};

Loop* open(int variant);

struct Arguments {
  napi_env env;
  napi_value values[4];

  int number(int at) const {
    int value = 0;
    napi_get_value_int32(env, values[at], &value);
    return value;
  }
  Loop& loop() const {
    void* pointer = nullptr;
    napi_get_value_external(env, values[0], &pointer);
    return *static_cast<Loop*>(pointer);
  }
  double* entries(int at, size_t* length = nullptr) const {
    void* pointer = nullptr;
    napi_get_typedarray_info(env, values[at], nullptr, length, &pointer, nullptr, nullptr);
    return static_cast<double*>(pointer);
  }
};

template <void (*action)(const Arguments&, napi_value&)> void offer(napi_env env, napi_value exports, const char* name) {
  const auto callback = [](napi_env env, napi_callback_info info) {
    Arguments given{env, {}};
    size_t count = 4;
    napi_get_cb_info(env, info, &count, given.values, nullptr, nullptr);
    napi_value result = nullptr;
#if __cpp_exceptions
    try {
      action(given, result);
    } catch (const std::exception& error) {
      napi_throw_error(env, nullptr, error.what());
    } catch (...) {
      napi_throw_error(env, nullptr, "what is no std::exception");
    }
#else
    action(given, result);
#endif
    return result;
  };
  napi_value function;
  napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, nullptr, &function);
  napi_set_named_property(env, exports, name, function);
}

inline void onOpen(const Arguments& given, napi_value& result) { napi_create_external(given.env, open(given.number(0)), nullptr, nullptr, &result); }
inline void onClose(const Arguments& given, napi_value&) { delete &given.loop(); }
inline void onGet(const Arguments& given, napi_value&) { given.loop().matrices(given.number(1)).get(given.number(2), given.entries(3)); }
inline void onPut(const Arguments& given, napi_value&) {
  size_t length = 0;
  const double* values = given.entries(2, &length);
  given.loop().matrices(given.number(1)).put(values, length);
}
inline void onRun(const Arguments& given, napi_value& result) {
  napi_create_int32(given.env, given.loop().run(given.number(1), given.number(2), given.number(3)), &result);
}

}  // namespace matmark

NAPI_MODULE_INIT() {
  matmark::offer<matmark::onOpen>(env, exports, "open");
  matmark::offer<matmark::onClose>(env, exports, "close");
  matmark::offer<matmark::onGet>(env, exports, "get");
  matmark::offer<matmark::onPut>(env, exports, "put");
  matmark::offer<matmark::onRun>(env, exports, "run");
  return exports;
}

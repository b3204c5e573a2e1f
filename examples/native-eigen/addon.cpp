// Eigen's fixed-size matrices behind Node-API. Each call works through many matrices, so its own cost is lost in theirs.
#include <Eigen/Dense>
#include <node_api.h>

#include <array>
#include <cstdint>
#include <string>

template <int Rows, int Cols> using Matrix = Eigen::Matrix<double, Rows, Cols>;

// A call's arrays, results first, and the matrix that it has come to.
struct Cursor {
  std::array<double*, 12> arrays;
  size_t index;

  // Eigen is fastest on column-major matrices that each start a cache line; `addon.mjs` lays them out so.
  template <int Rows, int Cols> Matrix<Rows, Cols>& own(int array) const {
    constexpr size_t stride = (Rows * Cols + 7) & ~7;
    return *reinterpret_cast<Matrix<Rows, Cols>*>(arrays[array] + stride * index);
  }

  template <int Rows, int Cols> const Matrix<Rows, Cols>& shared(int array) const {
    return *reinterpret_cast<Matrix<Rows, Cols>*>(arrays[array]);
  }
};

// lazyProduct keeps Eigen from its routine for large matrices, which it takes from 8×8 on.
template <int States, int Measured> void filterStep(const Cursor& at) {
  enum { NewX, NewP, X, P, Z, F, Q, R, H };
  const auto& motion = at.shared<States, States>(F);
  const auto& sensor = at.shared<Measured, States>(H);
  const Matrix<States, 1> state = motion.lazyProduct(at.own<States, 1>(X));
  const Matrix<States, States> moved = motion.lazyProduct(at.own<States, States>(P));
  const Matrix<States, States> prior = moved.lazyProduct(motion.transpose()) + at.shared<States, States>(Q);
  const Matrix<States, Measured> cross = prior.lazyProduct(sensor.transpose());
  const Matrix<Measured, Measured> spread = sensor.lazyProduct(cross) + at.shared<Measured, Measured>(R);
  const Matrix<Measured, Measured> weight = spread.inverse();
  const Matrix<States, Measured> gain = cross.lazyProduct(weight);
  const Matrix<Measured, 1> residual = at.own<Measured, 1>(Z) - sensor * state;
  at.own<States, 1>(NewX) = state + gain * residual;
  at.own<States, States>(NewP) = prior - gain.lazyProduct(cross.transpose());
}

void transport(const Cursor& at) {
  enum { NewC, F, T, J, C };
  const Matrix<6, 8> toEnd = at.own<6, 8>(F).lazyProduct(at.own<8, 8>(T));
  const Matrix<6, 6> whole = toEnd.lazyProduct(at.own<8, 6>(J));
  const Matrix<6, 6> half = whole.lazyProduct(at.own<6, 6>(C));
  at.own<6, 6>(NewC) = half.lazyProduct(whole.transpose());
}

double* entriesOf(napi_env env, napi_value array) {
  void* data = nullptr;
  napi_get_typedarray_info(env, array, nullptr, nullptr, &data, nullptr, nullptr);
  return static_cast<double*>(data);
}

// Called as f(count, ...arrays). Gives the first array.
template <void (*step)(const Cursor&)> napi_value repeated(napi_env env, napi_callback_info call) {
  Cursor at{};
  std::array<napi_value, 13> arguments;
  size_t given = arguments.size();
  uint32_t count = 0;
  napi_get_cb_info(env, call, &given, arguments.data(), nullptr, nullptr);
  napi_get_value_uint32(env, arguments[0], &count);
  for (size_t array = 0; array + 1 < given; array++) at.arrays[array] = entriesOf(env, arguments[array + 1]);
  for (; at.index < count; at.index++) step(at);
  return arguments[1];
}

// How many entries an array starts after a cache line does.
napi_value misalignment(napi_env env, napi_callback_info call) {
  napi_value array, result;
  size_t given = 1;
  napi_get_cb_info(env, call, &given, &array, nullptr, nullptr);
  napi_create_uint32(env, reinterpret_cast<uintptr_t>(entriesOf(env, array)) / sizeof(double) % 8, &result);
  return result;
}

NAPI_MODULE_INIT() {
  const auto add = [&](const std::string& name, napi_callback callback) {
    napi_value function;
    napi_create_function(env, name.c_str(), name.size(), callback, nullptr, &function);
    napi_set_named_property(env, exports, name.c_str(), function);
  };
  add("misalignment", misalignment);
  add("filter6x3", repeated<filterStep<6, 3>>);
  add("filter8x4", repeated<filterStep<8, 4>>);
  add("transport", repeated<transport>);
  return exports;
}

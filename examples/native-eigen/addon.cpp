// Eigen's fixed-size matrices behind Node-API. Each call works through many matrices, so its own cost is lost in theirs.
#include <Eigen/Dense>
#include <node_api.h>

#include <array>
#include <cstdint>
#include <string>

template <int Rows, int Cols, class Real = double> using Matrix = Eigen::Matrix<Real, Rows, Cols>;

// A call's arrays, results first, and the matrix that it has come to.
struct Cursor {
  std::array<char*, 12> arrays;
  size_t index;

  // Eigen is fastest on column-major matrices that each start a cache line; `addon.mjs` lays them out so.
  template <int Rows, int Cols, class Real = double> Matrix<Rows, Cols, Real>& own(int array) const {
    constexpr size_t stride = (Rows * Cols * sizeof(Real) + 63) & ~63;
    return *reinterpret_cast<Matrix<Rows, Cols, Real>*>(arrays[array] + stride * index);
  }

  template <int Rows, int Cols> const Matrix<Rows, Cols>& shared(int array) const {
    return *reinterpret_cast<Matrix<Rows, Cols>*>(arrays[array]);
  }
};

// lazyProduct keeps Eigen from its routine for large matrices, which it takes from 8×8 on. Without __restrict
// and flatten, GCC loads the operands again after each store, which doubles the time.
template <class Out, class A, class B>
[[gnu::flatten]] void product(Out& __restrict out, const A& __restrict a, const B& __restrict b) {
  out = a.lazyProduct(b);
}

template <class Real, int M, int K, int N> void multiply(const Cursor& at) {
  product(at.own<M, N, Real>(0), at.own<M, K, Real>(1), at.own<K, N, Real>(2));
}

template <class Out, class A, class B>
[[gnu::flatten]] void sandwich(Out& __restrict out, const A& __restrict a, const B& __restrict b) {
  const A half = a.lazyProduct(b);
  out = half.lazyProduct(a.transpose());
}

template <class Real, int M, int N> void similarity(const Cursor& at) {
  sandwich(at.own<M, M, Real>(0), at.own<M, N, Real>(1), at.own<N, N, Real>(2));
}

// Above 4×4, solving for each column apart is as fast as inverse() or faster, and faster than Cholesky's method.
template <class Real, int N> void invert(const Cursor& at) {
  if constexpr (N <= 4) {
    at.own<N, N, Real>(0) = at.own<N, N, Real>(1).inverse();
  } else {
    const auto lu = at.own<N, N, Real>(1).partialPivLu();
    for (int col = 0; col < N; col++) at.own<N, N, Real>(0).col(col) = lu.solve(Matrix<N, 1, Real>::Unit(col));
  }
}

template <class Real, int N> [[gnu::flatten]] void eigenSymmetric(const Cursor& at) {
  const Eigen::SelfAdjointEigenSolver<Matrix<N, N, Real>> solver(at.own<N, N, Real>(2));
  at.own<N, 1, Real>(0) = solver.eigenvalues();
  at.own<N, N, Real>(1) = solver.eigenvectors();
}

template <class Real, int N> [[gnu::flatten]] void svd(const Cursor& at) {
  const Eigen::JacobiSVD<Matrix<N, N, Real>> solver(at.own<N, N, Real>(3), Eigen::ComputeFullU | Eigen::ComputeFullV);
  at.own<N, N, Real>(0) = solver.matrixU();
  at.own<N, 1, Real>(1) = solver.singularValues();
  at.own<N, N, Real>(2) = solver.matrixV();
}

template <class Real, int N> void qr(const Cursor& at) {
  const Eigen::HouseholderQR<Matrix<N, N, Real>> solver(at.own<N, N, Real>(2));
  at.own<N, N, Real>(0) = solver.householderQ();
  at.own<N, N, Real>(1) = solver.matrixQR().template triangularView<Eigen::Upper>();
}

template <int States, int Measured> [[gnu::flatten]] void filterStep(const Cursor& at) {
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

[[gnu::flatten]] void transport(const Cursor& at) {
  enum { NewC, F, T, J, C };
  const Matrix<6, 8> toEnd = at.own<6, 8>(F).lazyProduct(at.own<8, 8>(T));
  const Matrix<6, 6> whole = toEnd.lazyProduct(at.own<8, 6>(J));
  sandwich(at.own<6, 6>(NewC), whole, at.own<6, 6>(C));
}

// Called as f(count, ...addresses). Numbers cross the boundary several times as fast as arrays do.
template <void (*step)(const Cursor&)> napi_value repeated(napi_env env, napi_callback_info call) {
  std::array<napi_value, 13> arguments;
  std::array<int64_t, 13> numbers;
  size_t given = arguments.size();
  napi_get_cb_info(env, call, &given, arguments.data(), nullptr, nullptr);
  for (size_t at = 0; at < given; at++) napi_get_value_int64(env, arguments[at], &numbers[at]);
  Cursor at;
  for (size_t array = 1; array < given; array++) at.arrays[array - 1] = reinterpret_cast<char*>(numbers[array]);
  for (at.index = 0; at.index < size_t(numbers[0]); at.index++) step(at);
  return nullptr;
}

napi_value addressOf(napi_env env, napi_callback_info call) {
  napi_value array, address;
  size_t given = 1;
  void* entries = nullptr;
  napi_get_cb_info(env, call, &given, &array, nullptr, nullptr);
  napi_get_typedarray_info(env, array, nullptr, nullptr, &entries, nullptr, nullptr);
  napi_create_int64(env, reinterpret_cast<int64_t>(entries), &address);
  return address;
}

struct Exports {
  napi_env env;
  napi_value object;

  void add(const std::string& name, napi_callback callback) const {
    napi_value function;
    napi_create_function(env, name.c_str(), name.size(), callback, nullptr, &function);
    napi_set_named_property(env, object, name.c_str(), function);
  }

  // The shapes of matmark's core suite.
  template <class Real> void addCore(const std::string& precision) const {
    add("multiply 4 4 4 " + precision, repeated<multiply<Real, 4, 4, 4>>);
    add("multiply 6 6 6 " + precision, repeated<multiply<Real, 6, 6, 6>>);
    add("multiply 6 6 8 " + precision, repeated<multiply<Real, 6, 6, 8>>);
    add("multiply 6 8 6 " + precision, repeated<multiply<Real, 6, 8, 6>>);
    add("multiply 6 8 8 " + precision, repeated<multiply<Real, 6, 8, 8>>);
    add("multiply 8 8 8 " + precision, repeated<multiply<Real, 8, 8, 8>>);
    add("similarity 4 4 " + precision, repeated<similarity<Real, 4, 4>>);
    add("similarity 6 6 " + precision, repeated<similarity<Real, 6, 6>>);
    add("similarity 6 8 " + precision, repeated<similarity<Real, 6, 8>>);
    add("similarity 8 8 " + precision, repeated<similarity<Real, 8, 8>>);
    add("invert 4 " + precision, repeated<invert<Real, 4>>);
    add("invert 6 " + precision, repeated<invert<Real, 6>>);
    add("invert 8 " + precision, repeated<invert<Real, 8>>);
  }

  // In f64 only, since each takes seconds to compile.
  template <int N> void addDecompositions() const {
    const std::string side = " " + std::to_string(N);
    add("eigenSymmetric" + side + " f64", repeated<eigenSymmetric<double, N>>);
    add("svd" + side + side + " f64", repeated<svd<double, N>>);
    add("qr" + side + side + " f64", repeated<qr<double, N>>);
  }
};

NAPI_MODULE_INIT() {
  const Exports all{env, exports};
  const std::string version = std::to_string(EIGEN_WORLD_VERSION) + "." + std::to_string(EIGEN_MAJOR_VERSION) + "." +
                              std::to_string(EIGEN_MINOR_VERSION);
  napi_value text;
  napi_create_string_utf8(env, version.c_str(), version.size(), &text);
  napi_set_named_property(env, exports, "version", text);
  all.add("addressOf", addressOf);
#ifdef DECOMPOSITIONS
  all.addDecompositions<3>();
  all.addDecompositions<4>();
  all.addDecompositions<6>();
  all.addDecompositions<8>();
#else
  all.addCore<double>("f64");
  all.addCore<float>("f32");
  all.add("filter6x3", repeated<filterStep<6, 3>>);
  all.add("filter8x4", repeated<filterStep<8, 4>>);
  all.add("transport", repeated<transport>);
#endif
  return exports;
}

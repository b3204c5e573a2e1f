// Eigen at fixed sizes. Its documentation leaves three choices to measurement, so each case times them all and keeps the fastest.
#if __has_include(<Eigen/Dense>)
#include <Eigen/Dense>
#else
#include <eigen3/Eigen/Dense>
#endif

#define MATMARK_TEXT_OF(x) #x
#define MATMARK_TEXT(x) MATMARK_TEXT_OF(x)

// Lazy: lazyProduct, and a solve for each column apart. Both keep Eigen from its routines for large matrices.
// Direct: inverse() and not a factorisation, computeDirect() and not iteration, and A·(B·Aᵀ) and not (A·B)·Aᵀ.
template <int Order, bool Lazy, bool Direct> struct EigenWay {
  static constexpr const char* name = "eigen";
  static constexpr const char* version =
#if EIGEN_MAJOR_VERSION >= 5
      MATMARK_TEXT(EIGEN_MAJOR_VERSION) "." MATMARK_TEXT(EIGEN_MINOR_VERSION) "." MATMARK_TEXT(EIGEN_PATCH_VERSION);
#else
      MATMARK_TEXT(EIGEN_WORLD_VERSION) "." MATMARK_TEXT(EIGEN_MAJOR_VERSION) "." MATMARK_TEXT(EIGEN_MINOR_VERSION);
#endif

  template <class T, int Rows, int Cols>
  using Matrix = Eigen::Matrix<T, Rows, Cols, Cols == 1 ? int(Eigen::ColMajor) : Rows == 1 ? int(Eigen::RowMajor) : Order>;
  template <class M> static auto& at(M& m, int row, int col) { return m(row, col); }

  template <class O, class A, class B> static void multiply(O& out, const A& a, const B& b) {
    if constexpr (Lazy) out.noalias() = a.lazyProduct(b);
    else out.noalias() = a * b;
  }
  template <class O, class A, class B> static void multiplyABt(O& out, const A& a, const B& b) { multiply(out, a, b.transpose()); }
  template <class O, class A, class B> static void multiplyAtB(O& out, const A& a, const B& b) { multiply(out, a.transpose(), b); }
  template <class O, class A, class B> static void similarity(O& out, const A& a, const B& b) {
    if constexpr (Direct) {
      Matrix<typename A::Scalar, A::ColsAtCompileTime, A::RowsAtCompileTime> half;
      multiplyABt(half, b, a);
      multiply(out, a, half);
    } else {
      A half;
      multiply(half, a, b);
      multiplyABt(out, half, a);
    }
  }

  template <class O, class F, class B> static void solveBy(O& out, const F& factors, const B& b) {
    if constexpr (Lazy) for (int col = 0; col < O::ColsAtCompileTime; col++) out.col(col) = factors.solve(b.col(col));
    else out = factors.solve(b);
  }
  template <class M> static void invert(M& out, const M& a) {
    if constexpr (Lazy && M::RowsAtCompileTime > 4) solveBy(out, a.partialPivLu(), M::Identity());
    else out = a.inverse();
  }
  template <class M> static bool invertSpd(M& out, const M& a) {
    if constexpr (Direct) return invert(out, a), true;
    else return solveSpd(out, a, M::Identity());
  }
  template <class O, class A, class B> static void solve(O& out, const A& a, const B& b) {
    if constexpr (Direct) {
      A inverse;
      invert(inverse, a);
      multiply(out, inverse, b);
    } else solveBy(out, a.partialPivLu(), b);
  }
  template <class O, class A, class B> static bool solveSpd(O& out, const A& a, const B& b) {
    if constexpr (Direct) return solve(out, a, b), true;
    else {
      const Eigen::LLT<A> factors(a);
      solveBy(out, factors, b);
      return factors.info() == Eigen::Success;
    }
  }
  template <class M> static bool cholesky(M& out, const M& a) {
    const Eigen::LLT<M> factors(a);
    out = factors.matrixL();
    return factors.info() == Eigen::Success;
  }

  template <class V, class M> static bool eigenSymmetric(V& values, M& vectors, const M& a) {
    Eigen::SelfAdjointEigenSolver<M> solver;
    if constexpr (Direct) solver.computeDirect(a);
    else solver.compute(a);
    values = solver.eigenvalues();
    vectors = solver.eigenvectors();
    return solver.info() == Eigen::Success;
  }
  template <class U, class S, class V, class A> static void svd(U& u, S& s, V& v, const A& a) {
    constexpr int Both = Eigen::ComputeFullU | Eigen::ComputeFullV;
#if EIGEN_MAJOR_VERSION >= 5
    const Eigen::JacobiSVD<A, Both> solver(a);
#else
    const Eigen::JacobiSVD<A> solver(a, Both);
#endif
    u = solver.matrixU().template leftCols<S::RowsAtCompileTime>();
    s = solver.singularValues();
    v = solver.matrixV().template leftCols<S::RowsAtCompileTime>();
  }
  template <class Q, class R, class A> static void qr(Q& q, R& r, const A& a) {
    const Eigen::HouseholderQR<A> factors(a);
    q.setIdentity();
    q.applyOnTheLeft(factors.householderQ());
    r = factors.matrixQR().template topRows<R::RowsAtCompileTime>().template triangularView<Eigen::Upper>();
  }

  template <class O, class A> static void transpose(O& out, const A& a) { out = a.transpose(); }
  template <class O, class A> static void trace(O& out, const A& a) { out(0) = a.trace(); }
  template <class O, class A> static void determinant(O& out, const A& a) { out(0) = a.determinant(); }
  template <class O, class A> static void dot(O& out, const A& a, const A& b) { out(0) = a.dot(b); }
  template <class M> static void cross(M& out, const M& a, const M& b) { out = a.cross(b); }
  template <class M, class T> static void scale(M& out, const M& a, T factor) { out = factor * a; }
  template <class M, class T> static void addScaled(M& out, const M& a, const M& b, T factor) { out = factor * a + b; }
  template <class M, class D> static void scaleByDiagonal(M& out, const M& a, const D& d) { out.noalias() = d.asDiagonal() * a * d.asDiagonal(); }
  template <class M> static void add(M& out, const M& a, const M& b) { out = a + b; }
  template <class M> static void subtract(M& out, const M& a, const M& b) { out = a - b; }
  template <class M> static void multiplyElements(M& out, const M& a, const M& b) { out = a.cwiseProduct(b); }
  template <class M> static void divideElements(M& out, const M& a, const M& b) { out = a.cwiseQuotient(b); }
  template <class M> static void min(M& out, const M& a, const M& b) { out = a.cwiseMin(b); }
  template <class M> static void max(M& out, const M& a, const M& b) { out = a.cwiseMax(b); }
  template <class M> static void abs(M& out, const M& a) { out = a.cwiseAbs(); }
};

using Backend = EigenWay<Eigen::ColMajor, false, false>;

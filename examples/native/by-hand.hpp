// The filters of this folder as an expert writes them in Eigen. A member that has a formula's name takes that formula whole.
#if __has_include(<Eigen/Dense>)
#include <Eigen/Dense>
#else
#include <eigen3/Eigen/Dense>
#endif

struct Backend {
  static constexpr const char* name = "eigen-by-hand";
  template <class T, int Rows, int Cols> using Matrix = Eigen::Matrix<T, Rows, Cols>;
  template <class M> static auto& at(M& m, int row, int col) { return m(row, col); }

  template <class T, int N, int Z>
  static void step(Matrix<T, N, 1>& xOut, Matrix<T, N, N>& POut, const Matrix<T, N, 1>& x, const Matrix<T, N, N>& P,
                   const Matrix<T, Z, 1>& z, const Matrix<T, N, N>& F, const Matrix<T, N, N>& Q, const Matrix<T, Z, Z>& R) {
    const Matrix<T, N, 1> state = F.lazyProduct(x);
    const Matrix<T, N, N> moved = F.lazyProduct(P);
    const Matrix<T, N, N> prior = moved.lazyProduct(F.transpose()) + Q;
    const auto cross = prior.template leftCols<Z>();
    const Matrix<T, Z, Z> spread = cross.template topRows<Z>() + R;
    const Matrix<T, Z, Z> weight = spread.inverse();
    const Matrix<T, N, Z> gain = cross.lazyProduct(weight);
    const Matrix<T, Z, 1> residual = z - state.template topRows<Z>();
    xOut = state + gain.lazyProduct(residual);
    POut = prior - gain.lazyProduct(cross.transpose());
  }
  template <class... Matrices> static void filter6(Matrices&... all) { step(all...); }
  template <class... Matrices> static void filter8(Matrices&... all) { step(all...); }
};

// libxsmm's small products. Each kernel is dispatched once, as the library is loaded, and then called through its pointer.
#include <libxsmm.h>

struct Backend {
  static constexpr const char* name = "libxsmm";
  static constexpr const char* version = LIBXSMM_VERSION;

  template <class T, int Rows, int Cols> struct Matrix { T columns[Cols][Rows]; };
  template <class M> static auto& at(M& m, int row, int col) { return m.columns[col][row]; }

  template <class T, int M, int K, int N, int Flags>
  static inline const libxsmm_mmfunction<T> kernel{Flags, M, N, K, M, Flags == LIBXSMM_GEMM_FLAG_TRANS_B ? N : K, M, T(1), T(0), LIBXSMM_PREFETCH_NONE};

  template <class T, int M, int K, int N> static void multiply(Matrix<T, M, N>& out, const Matrix<T, M, K>& a, const Matrix<T, K, N>& b) {
    kernel<T, M, K, N, LIBXSMM_GEMM_FLAG_NONE>(*a.columns, *b.columns, *out.columns);
  }
  template <class T, int M, int K, int N> static void multiplyABt(Matrix<T, M, N>& out, const Matrix<T, M, K>& a, const Matrix<T, N, K>& b) {
    kernel<T, M, K, N, LIBXSMM_GEMM_FLAG_TRANS_B>(*a.columns, *b.columns, *out.columns);
  }
  template <class T, int M, int N> static void similarity(Matrix<T, M, M>& out, const Matrix<T, M, N>& a, const Matrix<T, N, N>& b) {
    alignas(64) Matrix<T, M, N> half;
    multiply(half, a, b);
    multiplyABt(out, half, a);
  }
};

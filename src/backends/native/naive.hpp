// Textbook loops at fixed sizes, left to the compiler to unroll and vectorise.
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#define EACH(index, count) for (int index = 0; index < (count); index++)
#define ENTRYWISE(member, value) \
  template <class T, int R, int C> static void member(Matrix<T, R, C>& out, const Matrix<T, R, C>& a, const Matrix<T, R, C>& b) { \
    EACH(i, R) EACH(j, C) { const T x = a.e[i][j], y = b.e[i][j]; out.e[i][j] = value; } \
  }

struct Backend {
  static constexpr const char* name = "naive";
  template <class T, int Rows, int Cols> struct Matrix { T e[Rows][Cols]; };
  template <class M> static auto& at(M& m, int row, int col) { return m.e[row][col]; }

  template <class T, int M, int K, int N> static void multiply(Matrix<T, M, N>& out, const Matrix<T, M, K>& a, const Matrix<T, K, N>& b) {
    EACH(i, M) EACH(j, N) {
      T sum = 0;
      EACH(k, K) sum += a.e[i][k] * b.e[k][j];
      out.e[i][j] = sum;
    }
  }
  template <class T, int R, int C> static void transpose(Matrix<T, C, R>& out, const Matrix<T, R, C>& a) { EACH(i, R) EACH(j, C) out.e[j][i] = a.e[i][j]; }
  template <class T, int R, int C> static void scale(Matrix<T, R, C>& out, const Matrix<T, R, C>& a, T factor) { EACH(i, R) EACH(j, C) out.e[i][j] = factor * a.e[i][j]; }
  template <class T, int R, int C> static void abs(Matrix<T, R, C>& out, const Matrix<T, R, C>& a) { EACH(i, R) EACH(j, C) out.e[i][j] = std::abs(a.e[i][j]); }
  ENTRYWISE(add, x + y)
  ENTRYWISE(subtract, x - y)
  ENTRYWISE(multiplyElements, x * y)
  ENTRYWISE(divideElements, x / y)
  ENTRYWISE(min, y < x ? y : x)
  ENTRYWISE(max, x < y ? y : x)
  template <class T> static void cross(Matrix<T, 3, 1>& out, const Matrix<T, 3, 1>& a, const Matrix<T, 3, 1>& b) {
    EACH(i, 3) out.e[i][0] = a.e[(i + 1) % 3][0] * b.e[(i + 2) % 3][0] - a.e[(i + 2) % 3][0] * b.e[(i + 1) % 3][0];
  }
  template <class T, int N> static void trace(Matrix<T, 1, 1>& out, const Matrix<T, N, N>& a) {
    out.e[0][0] = 0;
    EACH(i, N) out.e[0][0] += a.e[i][i];
  }

  template <class T, int R, int C> static void setIdentity(Matrix<T, R, C>& out) { EACH(i, R) EACH(j, C) out.e[i][j] = i == j; }

  // Gauss–Jordan with partial pivoting. Gives whether it found every pivot.
  template <class T, int N, int C> static bool eliminate(Matrix<T, N, N> a, Matrix<T, N, C>& sides, T& product) {
    product = 1;
    EACH(k, N) {
      int best = k;
      for (int i = k + 1; i < N; i++) if (std::abs(a.e[i][k]) > std::abs(a.e[best][k])) best = i;
      if (best != k) std::swap(a.e[k], a.e[best]), std::swap(sides.e[k], sides.e[best]), product = -product;
      product *= a.e[k][k];
      if (a.e[k][k] == 0) return false;
      const T reciprocal = 1 / a.e[k][k];
      EACH(j, N) a.e[k][j] *= reciprocal;
      EACH(j, C) sides.e[k][j] *= reciprocal;
      EACH(i, N) {
        if (i == k) continue;
        const T factor = a.e[i][k];
        EACH(j, N) a.e[i][j] -= factor * a.e[k][j];
        EACH(j, C) sides.e[i][j] -= factor * sides.e[k][j];
      }
    }
    return true;
  }
  template <class T, int N, int C> static bool solve(Matrix<T, N, C>& out, const Matrix<T, N, N>& a, const Matrix<T, N, C>& b) {
    T product;
    return eliminate(a, out = b, product);
  }
  template <class T, int N> static bool invert(Matrix<T, N, N>& out, const Matrix<T, N, N>& a) {
    T product;
    setIdentity(out);
    return eliminate(a, out, product);
  }
  template <class T, int N> static void determinant(Matrix<T, 1, 1>& out, const Matrix<T, N, N>& a) {
    Matrix<T, N, 1> unused{};
    eliminate(a, unused, out.e[0][0]);
  }

  template <class T, int N> static bool cholesky(Matrix<T, N, N>& out, const Matrix<T, N, N>& a) {
    EACH(i, N) EACH(j, N) {
      T rest = a.e[i][j];
      for (int k = 0; k < j && j <= i; k++) rest -= out.e[i][k] * out.e[j][k];
      if (j == i && !(rest > 0)) return false;
      out.e[i][j] = j > i ? 0 : j == i ? std::sqrt(rest) : rest / out.e[j][j];
    }
    return true;
  }
  template <class T, int N, int C> static bool solveSpd(Matrix<T, N, C>& out, const Matrix<T, N, N>& a, const Matrix<T, N, C>& b) {
    Matrix<T, N, N> lower;
    if (!cholesky(lower, a)) return false;
    out = b;
    EACH(i, N) {
      EACH(k, i) EACH(j, C) out.e[i][j] -= lower.e[i][k] * out.e[k][j];
      EACH(j, C) out.e[i][j] /= lower.e[i][i];
    }
    for (int i = N - 1; i >= 0; i--) {
      for (int k = i + 1; k < N; k++) EACH(j, C) out.e[i][j] -= lower.e[k][i] * out.e[k][j];
      EACH(j, C) out.e[i][j] /= lower.e[i][i];
    }
    return true;
  }
  template <class T, int N> static bool invertSpd(Matrix<T, N, N>& out, const Matrix<T, N, N>& a) {
    Matrix<T, N, N> identity;
    setIdentity(identity);
    return solveSpd(out, a, identity);
  }

  template <class T> struct Rotation {
    T cosine, sine;
    // It makes [[a, b], [b, c]] diagonal.
    Rotation(T a, T b, T c) {
      const T theta = (c - a) / (2 * b), tangent = std::copysign(T(1), theta) / (std::abs(theta) + std::sqrt(theta * theta + 1));
      cosine = 1 / std::sqrt(tangent * tangent + 1);
      sine = tangent * cosine;
    }
    void turn(T& x, T& y) const { std::tie(x, y) = std::pair(cosine * x - sine * y, sine * x + cosine * y); }
  };

  // Cyclic Jacobi: `rotate` says whether it had anything to do for two columns.
  template <int N, class F> static void sweep(F rotate) {
    bool isBusy = true;
    for (int sweeps = 0; isBusy && sweeps < 50; sweeps++) {
      isBusy = false;
      EACH(q, N) EACH(p, q) isBusy |= rotate(p, q);
    }
  }

  // Sorts the values, and each matrix's columns with them.
  template <class T, int N, class... M> static void sort(bool isAscending, Matrix<T, N, 1>& values, M&... matrices) {
    const auto swapColumns = [](auto& m, int p, int q) { for (auto& row : m.e) std::swap(row[p], row[q]); };
    EACH(q, N) EACH(p, q) {
      if ((values.e[q][0] < values.e[p][0]) == isAscending) std::swap(values.e[p], values.e[q]), (swapColumns(matrices, p, q), ...);
    }
  }

  template <class T, int N> static void eigenSymmetric(Matrix<T, N, 1>& values, Matrix<T, N, N>& vectors, Matrix<T, N, N> a) {
    setIdentity(vectors);
    sweep<N>([&](int p, int q) {
      if (std::abs(a.e[p][q]) <= std::numeric_limits<T>::epsilon() * (std::abs(a.e[p][p]) + std::abs(a.e[q][q]))) return false;
      const Rotation<T> by(a.e[p][p], a.e[p][q], a.e[q][q]);
      EACH(i, N) by.turn(a.e[i][p], a.e[i][q]), by.turn(vectors.e[i][p], vectors.e[i][q]);
      EACH(j, N) by.turn(a.e[p][j], a.e[q][j]);
      return true;
    });
    EACH(i, N) values.e[i][0] = a.e[i][i];
    sort(true, values, vectors);
  }

  // For a matrix that is not wide, as is the next.
  template <class T, int M, int N> static void svd(Matrix<T, M, N>& u, Matrix<T, N, 1>& s, Matrix<T, N, N>& v, const Matrix<T, M, N>& a) {
    const auto dot = [&](int p, int q) {
      T sum = 0;
      EACH(i, M) sum += u.e[i][p] * u.e[i][q];
      return sum;
    };
    u = a;
    setIdentity(v);
    sweep<N>([&](int p, int q) {
      const T pp = dot(p, p), pq = dot(p, q), qq = dot(q, q);
      if (std::abs(pq) <= M * std::numeric_limits<T>::epsilon() * std::sqrt(pp * qq)) return false;
      const Rotation<T> by(pp, pq, qq);
      EACH(i, M) by.turn(u.e[i][p], u.e[i][q]);
      EACH(i, N) by.turn(v.e[i][p], v.e[i][q]);
      return true;
    });
    EACH(j, N) {
      s.e[j][0] = std::sqrt(dot(j, j));
      EACH(i, M) u.e[i][j] /= s.e[j][0];
    }
    sort(false, s, u, v);
  }

  // Gram–Schmidt, twice over so that Q stays orthogonal.
  template <class T, int M, int N> static void qr(Matrix<T, M, N>& q, Matrix<T, N, N>& r, const Matrix<T, M, N>& a) {
    q = a;
    r = {};
    EACH(j, N) {
      EACH(pass, 2) EACH(k, j) {
        T along = 0;
        EACH(i, M) along += q.e[i][k] * q.e[i][j];
        EACH(i, M) q.e[i][j] -= along * q.e[i][k];
        r.e[k][j] += along;
      }
      EACH(i, M) r.e[j][j] += q.e[i][j] * q.e[i][j];
      r.e[j][j] = std::sqrt(r.e[j][j]);
      EACH(i, M) q.e[i][j] /= r.e[j][j];
    }
  }
};

#undef EACH
#undef ENTRYWISE

// GLM as a backend: matmark run --runtime native --backend ./glm.hpp,eigen,fused --shape 4x4
#define GLM_FORCE_INTRINSICS
#define GLM_FORCE_DEFAULT_ALIGNED_GENTYPES
#include <glm/glm.hpp>

struct Backend {
  static constexpr const char* name = "glm";

  // GLM has 2 to 4 rows and columns, and names the columns first. A case with any other size is unsupported.
  template <class T, int Rows, int Cols> requires(Rows >= 2 && Rows <= 4 && Cols >= 2 && Cols <= 4)
  using Matrix = glm::mat<Cols, Rows, T>;
  template <class M> static auto& at(M& m, int row, int col) { return m[col][row]; }

  template <class Out, class A, class B> static void multiply(Out& out, const A& a, const B& b) { out = a * b; }
  template <class Out, class A> static void transpose(Out& out, const A& a) { out = glm::transpose(a); }
  template <class M> static void invert(M& out, const M& a) { out = glm::inverse(a); }
  template <class M> static void add(M& out, const M& a, const M& b) { out = a + b; }
  template <class M> static void subtract(M& out, const M& a, const M& b) { out = a - b; }
};

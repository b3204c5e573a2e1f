// Follows one object with the compiled filter.
//   npx matmark compile filter.mjs --out filter.h && c++ -O3 -march=native follow.cpp -o follow && ./follow
#include <cmath>
#include <cstdio>

#include "filter.h"

int main() {
  const double dt = 0.1, velocity[3] = {1, -2, 0.5};
  double x[6] = {}, P[6][6] = {}, F[6][6] = {}, Q[6][6] = {}, R[3][3] = {}, z[3];
  for (int i = 0; i < 6; i++) P[i][i] = 100, F[i][i] = 1, Q[i][i] = 1e-6;
  for (int i = 0; i < 3; i++) F[i][i + 3] = dt, R[i][i] = 0.01;

  for (int tick = 1; tick <= 200; tick++) {
    for (int axis = 0; axis < 3; axis++) z[axis] = velocity[axis] * tick * dt + 0.1 * std::sin(tick * (axis + 2));
    // The outputs come first, and may be the same arrays as the inputs.
    if (!filter6(x, *P, x, *P, z, *F, *Q, *R)) return std::puts("the filter refused a step"), 1;
  }
  std::printf("velocity: %.2f %.2f %.2f\n", x[3], x[4], x[5]);
}

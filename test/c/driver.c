/* Runs the jobs on standard input through the formulas of "formulas.h", and prints every array afterwards. All is in doubles. */
#include <stdio.h>
#include <stdlib.h>

typedef size_t Call(int way, size_t count, void **arrays, const size_t *strides, unsigned char *refused);
typedef struct { Call *call; size_t (*lanes)(void); size_t width; } Formula;

#include "formulas.h"

static double next(void) {
  double value;
  if (fread(&value, sizeof value, 1, stdin) != 1) exit(0);
  return value;
}

static void put(double value) { fwrite(&value, sizeof value, 1, stdout); }

int main(void) {
  for (size_t at = 0; at < sizeof FORMULAS / sizeof *FORMULAS; at++) put((double)FORMULAS[at].lanes());
  for (;;) {
    const Formula formula = FORMULAS[(int)next()];
    const int way = (int)next();
    const size_t count = (size_t)next(), total = (size_t)next();
    char *blocks[64];
    void *arrays[64];
    size_t strides[64], lengths[64];
    /* Each array ends where its allocation does, and starts with no more than its type's alignment. */
    for (size_t at = total; at-- > 0;) {
      const int same = (int)next();
      strides[at] = (size_t)next();
      lengths[at] = (size_t)next();
      blocks[at] = (char *)malloc((lengths[at] + 1) * formula.width);
      arrays[at] = same < 0 ? blocks[at] + formula.width : arrays[same];
      for (size_t entry = 0; same < 0 && entry < lengths[at]; entry++) {
        if (formula.width == 8) ((double *)arrays[at])[entry] = next();
        else ((float *)arrays[at])[entry] = (float)next();
      }
    }
    unsigned char *refused = (unsigned char *)calloc(count + 1, 1);
    for (size_t item = 0; item < count; item++) refused[item + 1] = 9;
    put((double)formula.call(way, count, arrays, strides, refused + 1));
    for (size_t item = 0; item < count; item++) put(refused[item + 1]);
    for (size_t at = 0; at < total; at++)
      for (size_t entry = 0; entry < lengths[at]; entry++)
        put(formula.width == 8 ? ((double *)arrays[at])[entry] : ((float *)arrays[at])[entry]);
    for (size_t at = 0; at < total; at++) free(blocks[at]);
    free(refused);
  }
}

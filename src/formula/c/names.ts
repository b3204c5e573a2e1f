/** A formula's names, as C allows them. */

const KEYWORDS = `alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl concept const consteval constexpr constinit
  continue decltype default delete do double else enum explicit export extern false float for friend goto if inline int long main mutable namespace new
  noexcept not not_eq nullptr operator or or_eq private protected public register requires restrict return short signed sizeof static std struct switch
  template this throw true try typedef typeid typename typeof union unsigned using virtual void volatile while xor xor_eq
  I NAN INFINITY NULL linux unix errno assert abs labs div free malloc rand random select index signal exit abort time clock remove rename read write`;

/** With `f` or `l` after them too. */
const MATH = `acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp exp2 exp10 expm1 fabs fdim finite floor fma fmax fmin fmod
  frexp gamma hypot ilogb isfinite isinf isnan isnormal j0 j1 jn ldexp lgamma log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter pow remainder
  remquo rint round scalb scalbn signbit significand sin sincos sinh sqrt tan tanh tgamma trunc y0 y1 yn`;

const TAKEN = new Set([
  ...KEYWORDS.split(/\s+/),
  ...MATH.split(/\s+/).flatMap((name) => [name, `${name}f`, `${name}l`]),
]);

export const identifierOf = (name: string): string => name.replace(/[^\w]/gu, "_").replace(/^\d|^$/, "_$&");

/** What a formula's functions are called, unless the user says otherwise. */
export function prefixOf(formulaName: string): string {
  const name = identifierOf(formulaName);
  return TAKEN.has(name) ? `${name}_` : name;
}

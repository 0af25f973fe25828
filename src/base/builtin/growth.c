/* How large the results of arithmetic can get, for a check before search that none overflows. */
#include <math.h>

#include "base/builtin/builtin.h"

NumberBound growth_of_widest(const NumberBound *operands) {
    return (NumberBound){fmax(operands[0].magnitude, operands[1].magnitude),
                         fmax(operands[0].scale, operands[1].scale)};
}

NumberBound growth_of_difference(const NumberBound *operands) {
    return (NumberBound){operands[0].magnitude + operands[1].magnitude,
                         fmax(operands[0].scale, operands[1].scale)};
}

NumberBound growth_of_sum(const NumberBound *operands) {
    NumberBound sum = growth_of_difference(operands);
    sum.is_natural = operands[0].is_natural && operands[1].is_natural;
    sum.least = operands[0].least + operands[1].least;
    return sum;
}

NumberBound growth_of_product(const NumberBound *operands) {
    return (NumberBound){
        operands[0].magnitude * operands[1].magnitude, operands[0].scale + operands[1].scale,
        operands[0].is_natural && operands[1].is_natural, operands[0].least * operands[1].least};
}

NumberBound growth_of_power(const NumberBound *operands) {
    return (NumberBound){pow(fmax(operands[0].magnitude, 1), operands[1].magnitude),
                         operands[0].scale * operands[1].magnitude};
}

/* Bounds 1 / X. */
static double reciprocal(NumberBound bound) {
    return bound.is_natural && bound.least > 0 ? 1 / bound.least : pow(10, bound.scale);
}

/* Rounding away from zero adds up to one unit, which negative places make large. */
static NumberBound rounded(NumberBound exact, NumberBound places) {
    double unit = places.is_natural ? 1 : pow(10, places.magnitude);
    return (NumberBound){exact.magnitude + unit, fmin(exact.scale, places.magnitude),
                         exact.is_natural};
}

NumberBound growth_of_rounding(const NumberBound *operands) {
    return rounded(operands[0], operands[1]);
}

NumberBound growth_of_quotient(const NumberBound *operands) {
    NumberBound exact = {operands[0].magnitude * reciprocal(operands[1]), INFINITY,
                         operands[0].is_natural && operands[1].is_natural};
    return rounded(exact, operands[2]);
}

NumberBound growth_of_rounded_power(const NumberBound *operands) {
    double base = fmax(operands[0].magnitude, operands[1].is_natural ? 1 : reciprocal(operands[0]));
    NumberBound exact = {pow(fmax(base, 1), operands[1].magnitude), INFINITY,
                         operands[0].is_natural};
    return rounded(exact, operands[2]);
}

NumberBound growth_of_whole_part(const NumberBound *operands) {
    return (NumberBound){ceil(operands[0].magnitude), 0, operands[0].is_natural};
}

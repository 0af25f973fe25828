/* How large the results of arithmetic can get, for a check before search that none overflows. */
#include <math.h>

#include "base/builtin/builtin.h"

NumberBound growth_of_widest(const NumberBound *operands) {
    return (NumberBound){fmax(operands[0].magnitude, operands[1].magnitude),
                         fmax(operands[0].scale, operands[1].scale)};
}

NumberBound growth_of_sum(const NumberBound *operands) {
    return (NumberBound){operands[0].magnitude + operands[1].magnitude,
                         fmax(operands[0].scale, operands[1].scale)};
}

NumberBound growth_of_product(const NumberBound *operands) {
    return (NumberBound){operands[0].magnitude * operands[1].magnitude,
                         operands[0].scale + operands[1].scale};
}

NumberBound growth_of_power(const NumberBound *operands) {
    return (NumberBound){pow(fmax(operands[0].magnitude, 1), operands[1].magnitude),
                         operands[0].scale * operands[1].magnitude};
}

NumberBound growth_of_rounding(const NumberBound *operands) {
    return (NumberBound){fmax(operands[0].magnitude, operands[1].magnitude),
                         fmin(operands[0].scale, operands[1].magnitude)};
}

NumberBound growth_of_quotient(const NumberBound *operands) {
    return (NumberBound){operands[0].magnitude * pow(10, operands[1].scale), operands[2].magnitude};
}

NumberBound growth_of_whole_part(const NumberBound *operands) {
    return (NumberBound){operands[0].magnitude, 0};
}

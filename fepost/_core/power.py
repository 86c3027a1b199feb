"""A power function that vectorises. The C library's is called one value at a time, and is ten times slower."""

import numpy as np

from fepost._core.kernel import formula

_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_LN2 = 0.6931471805599453


@formula
def power(base: float, exponent: float) -> float:
    """base**exponent for a finite base above 1e-300, to about 1e-10. The result is kept between 1e-300 and 1e300."""
    # base = 2**twos · mantissa, with the mantissa between √½ and √2, where the series of its logarithm is short.
    bits = np.float64(base).view(np.int64)
    twos = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (twos << 52)).view(np.float64)
    z = (mantissa - 1) / (mantissa + 1)
    w = z * z
    logarithm = 2 * z * (1 + w * (1 / 3 + w * (1 / 5 + w * (1 / 7 + w * (1 / 9 + w * (1 / 11 + w / 13))))))
    wanted = min(max(exponent * (np.int32(twos) + logarithm / _LN2), -996.0), 996.0)
    whole = np.floor(wanted + 0.5)
    x = (wanted - whole) * _LN2
    tail = 1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320 + x / 362880)))
    fraction = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * tail))))
    return fraction * np.int64((np.int64(np.int32(whole)) + 1023) << 52).view(np.float64)

"""Whether an output is complex. Its values cannot tell, as an imaginary part may vanish."""

from enum import StrEnum

import numpy as np

from lejagrid.arrays import Values


class NumberType(StrEnum):
    REAL = "real"
    COMPLEX = "complex"
    # One type was given for several outputs, as in an array or a SPICE plot.
    PROBABLY_COMPLEX = "probably complex"
    UNKNOWN = "unknown"

    @classmethod
    def of(cls, values: Values) -> "NumberType":
        return cls.COMPLEX if np.iscomplexobj(values) else cls.REAL

    @property
    def is_complex(self) -> bool:
        return self in (self.COMPLEX, self.PROBABLY_COMPLEX)

    @property
    def is_certain(self) -> bool:
        return self in (self.REAL, self.COMPLEX)

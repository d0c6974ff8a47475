"""NURBS patches, their files, and an isogeometric solver for div(ν grad A) = 0."""

from lejagrid.iga.patch import Patch
from lejagrid.iga.petiga import read_petiga, write_petiga

__all__ = ["Patch", "read_petiga", "write_petiga"]

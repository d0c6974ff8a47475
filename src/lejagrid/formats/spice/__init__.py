"""SPICE netlists, as chapter 2 of the manual of ngspice 39 describes them."""

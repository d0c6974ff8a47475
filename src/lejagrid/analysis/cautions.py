"""Warnings are plain text. These kinds matter less in some places, so they have a type."""


class NotConverged(str):
    """It says that the statistics have not converged, and how a plain study would mend that."""


class AboutVerification(str):
    """It says what every verified rate rests on, and names no fault of this one."""

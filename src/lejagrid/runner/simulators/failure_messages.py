"""The words which say that a solver has given up or was killed, whatever its exit status."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lejagrid.formats.solver.named_values import line_at
from lejagrid.runner.simulators.texts import Text, shortened

# Any command may be a script that starts one of these, so each must be unlike other programs' text.
_KNOWN = (
    # ngspice 39: frontend/runcoms.c, error.c and inp.c. A breakpoint "pauses" or "interrupts".
    r"doAnalyses: (?!pause requested)",
    r"\w+ simulation(\(s\) aborted| not started)",
    r"Simulation interrupted due to error!",
    r"Error: circuit not parsed",
    r"ERROR: fatal error in ngspice",
    r"Instance: \S+ +Message: cannot open file",  # an XSPICE source, which then gives zeros
    # CalculiX 2.20 ends with status 0 after some of these.
    r"\*ERROR(:| in | reading )",
    # Gmsh 4.8 and GetDP 3.2.
    r"(Error|Fatal)   : ",
    r"Warning : IterativeLoopN? did NOT converge",
    # nec2c 1.3.
    r"nec2c: .* - aborting",
)
_KNOWN_LINE = re.compile(rf"^[ \t]*(?:{'|'.join(_KNOWN)})", re.MULTILINE)
_CANCELLED = re.compile(r"\*\*\* (JOB|STEP) \S+ ON \S+ CANCELLED AT ")
# The words of dash, of bash, and of Python's subprocess.
_KILLED = re.compile(
    r"^(Killed|Terminated)$|: line \d+: +\d+ (Killed|Terminated)\b|<Signals\.SIG(KILL|TERM): ",
    re.MULTILINE,
)


@dataclass(frozen=True)
class FailureMessages:
    """A study's own words count anywhere in a line, and in any letter case."""

    added: Sequence[str] = ()
    harmless: Sequence[str] = ()

    def first_in(self, texts: Iterable[Text]) -> str | None:
        """Return the first line that reports a failure."""
        added = (re.compile(re.escape(own), re.IGNORECASE) for own in self.added)
        return self._first([_KNOWN_LINE, *added], texts)

    def cancellation_in(self, texts: Iterable[Text]) -> str | None:
        """Return the line in which Slurm says that it has ended a job or a step."""
        return self._first([_CANCELLED], texts)

    def kill_in(self, errors: Text) -> str | None:
        """Return the line in which a script says that one of its programs was killed."""
        return self._first([_KILLED], [errors])

    def _first(self, patterns: Sequence[re.Pattern[str]], texts: Iterable[Text]) -> str | None:
        for text in texts:
            starts = (match.start() for own in patterns for match in own.finditer(text.log))
            for line in (line_at(text.log, start) for start in starts):
                if not any(words.casefold() in line.casefold() for words in self.harmless):
                    return shortened(line)
        return None

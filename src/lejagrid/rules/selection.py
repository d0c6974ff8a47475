"""Choose a rule by name, for each input."""

from lejagrid.inputs.discrete import Discrete
from lejagrid.inputs.distributions import Inputs, as_marginals
from lejagrid.inputs.logarithm import in_logarithm
from lejagrid.inputs.marginal import Marginal
from lejagrid.rules.clenshaw_curtis import ClenshawCurtis
from lejagrid.rules.gauss import Gauss
from lejagrid.rules.leja import AllAtOnce, DiscreteLeja, Leja, TaperedLeja
from lejagrid.rules.patterson import Patterson
from lejagrid.rules.rule import Rule

RULES: dict[str, type[Rule]] = {
    rule.name: rule for rule in (Leja, ClenshawCurtis, Patterson, Gauss)
}


def rules_for(inputs: Inputs, name: str, *, nested: bool) -> dict[str, Rule]:
    """Return the rule called `name` for each input; `nested` says that the grid needs that."""
    if not isinstance(name, str) or name not in RULES:
        raise ValueError(f"rule must be one of {', '.join(map(repr, RULES))}, not {name!r}")
    if nested and not RULES[name].nested:
        raise ValueError(
            "a sparse grid reuses each level's nodes in the next, and Gauss nodes are not nested; "
            "use 'leja', 'clenshaw-curtis' or 'patterson', or a tensor grid"
        )
    rules = {}
    for label, marginal in as_marginals(inputs).items():
        try:
            rules[label] = RULES[name](marginal)
        except ValueError as error:
            raise ValueError(f"input {label!r}: {error}") from None
        if rules[label].last_level == 0:
            raise ValueError(
                f"input {label!r}: Patterson's rule has no usable extension of its first node, so "
                "a grid would never vary this input; truncate it, or use the Leja rule"
            )
    return rules


def mixed_rules(marginals: dict[str, Marginal], name: str, logarithms: bool) -> dict[str, Rule]:
    """Return rules for any inputs; `name` is that of the continuous ones."""
    rules: dict[str, Rule] = {}
    for label, marginal in marginals.items():
        working = in_logarithm(marginal) if logarithms else marginal
        if len(marginal.words) > 1:
            rules[label] = AllAtOnce(marginal)
        elif isinstance(marginal.density, Discrete):
            rules[label] = DiscreteLeja(marginal)
        elif name == "leja":  # the ends of a range of conditions matter most
            rules[label] = Leja(working) if marginal.is_condition else TaperedLeja(working)
        else:
            rules |= rules_for({label: working}, name, nested=True)
    return rules

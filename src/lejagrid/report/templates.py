"""Fill the HTML templates. All that comes from a user is escaped."""

from pathlib import Path
from typing import Any

import jinja2

from lejagrid.report import design_wording, headline, notation, order, rates, tables, wording

# Named here, so that the workflow sees them as the code of a study's job.
_FILES = (
    "page.html.jinja",
    "details.html.jinja",
    "notebook.html.jinja",
    "parts.html.jinja",
    "page.css",
)
_LISTED_OUTPUTS = 20  # more are listed if more fail


def render(template: str, summary: dict[str, Any], **context: Any) -> str:
    texts = {name: Path(__file__).with_name(name).read_text(encoding="utf-8") for name in _FILES}
    environment = jinja2.Environment(
        loader=jinja2.DictLoader(texts), autoescape=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template(template).render(
        summary=summary,
        outputs=summary["outputs"],
        listed=order.most_urgent(summary["outputs"], _LISTED_OUTPUTS),
        specs=order.specs(summary["outputs"]),
        outcome=headline.outcome(summary),
        trust=headline.trust(summary),
        leading_warnings=headline.leading_warnings(summary),
        later_warnings=headline.later_warnings(summary),
        say=wording,
        rates=rates,
        tables=tables,
        of_design=design_wording,
        input_value=notation.input_value,
        **context,
    )

"""Fill the HTML templates. All that comes from a user is escaped."""

from pathlib import Path
from typing import Any

import jinja2

from lejagrid.report import design_wording, headline, wording

# Named here, so that the workflow sees them as the code of a study's job.
_FILES = (
    "page.html.jinja",
    "notebook.html.jinja",
    "parts.html.jinja",
    "design.html.jinja",
    "page.css",
)
_LISTED_OUTPUTS = 20


def render(template: str, summary: dict[str, Any], **context: Any) -> str:
    texts = {name: Path(__file__).with_name(name).read_text(encoding="utf-8") for name in _FILES}
    environment = jinja2.Environment(
        loader=jinja2.DictLoader(texts), autoescape=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template(template).render(
        summary=summary,
        outputs=summary["outputs"],
        listed=wording.by_urgency(summary["outputs"], _LISTED_OUTPUTS),
        has_datasheet=any("minimum" in entry for entry in summary["outputs"].values()),
        trust=headline.trust(summary),
        say=wording,
        of_design=design_wording,
        **context,
    )

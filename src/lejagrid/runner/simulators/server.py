"""A model behind a UM-Bridge server.

This speaks the protocol itself, since UM-Bridge's Python client has no time limit, and hides the
server's answer when that is an error.
"""

import json
import re
import time
import urllib.error
import urllib.request
import uuid
from http.client import HTTPException
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from lejagrid.arrays import Floats
from lejagrid.errors import LostError, ModelError, SetupError
from lejagrid.formats.atomic import write_atomically
from lejagrid.formats.text import suggestion
from lejagrid.runner.simulators.simulator import Simulator
from lejagrid.runner.simulators.turns import Request

_INFO_SECONDS = 60  # for the list of models, which even a load balancer has at hand
_SIZES = "input-sizes"  # beside the runs' folders
_GATEWAY_ERRORS, _GATEWAY_PAUSES = (502, 503, 504), (1, 2)  # seconds before each further attempt
_ONE_AT_A_TIME = (
    "The server had an earlier request, and UM-Bridge's own servers run one at a time, so this "
    "one may only have waited. Use --jobs 1, or a timeout that allows for the wait"
)


class _NoAnswerError(SetupError):
    """The server is not there, has broken off, or is out of its gateway's reach."""


class UMBridge(Simulator):
    """The inputs fill the model's input vectors in order; its output vectors are joined."""

    pause = 1.0

    def __init__(
        self,
        url: str,
        name: str,
        config: dict[str, Any] | None = None,
        timeout: float | None = None,
    ) -> None:
        if not re.match("https?://", url):
            raise ValueError(f"the url must start with http:// or https://, unlike {url!r}")
        self._url, self._name = url.rstrip("/"), name
        self._config, self._timeout = config or {}, timeout
        self.description = f"UM-Bridge model {name}"
        if config:
            self.description += f" with the config {json.dumps(config, sort_keys=True)}"
        self.facts = {"the server": self._url}  # most models are called "forward"
        self._token = uuid.uuid4().hex  # a server may have changed when a study goes on

    def run(self, point: Floats, folder: Path, seed: int | None) -> Floats:
        sizes = self._input_sizes(folder.parent)
        if sum(sizes) != len(point):
            raise SetupError(
                f"the server takes {sum(sizes)} inputs, and the study has {len(point)}"
            )
        vectors = [vector.tolist() for vector in np.split(point, np.cumsum(sizes)[:-1])]
        request = {"name": self._name, "config": self._config, "input": vectors}
        turn = Request(folder, point)
        try:
            output = self._ask("Evaluate", "output", request, self._timeout)
        except TimeoutError:
            problem = f"it timed out: the time limit is {self._timeout:g} s"
            if turn.may_have_waited():
                raise SetupError(f"{problem}. {_ONE_AT_A_TIME}") from None
            raise ModelError(problem) from None
        except _NoAnswerError as error:  # it has answered before
            turn.note_answer()
            time.sleep(self.pause)
            raise LostError(str(error)) from None
        except ModelError:
            turn.note_answer()
            raise
        turn.note_answer()
        numbers = [number for vector in output for number in vector]
        if not all(isinstance(number, int | float) for number in numbers):
            raise ModelError(f"the server's output is not a number: {json.dumps(output):.200}")
        return np.array(numbers, dtype=float)

    def _input_sizes(self, logs: Path) -> list[int]:
        """One worker asks for all, since a load balancer submits a job to find the answer."""
        path = logs / f"{_SIZES}.json"
        with filelock.FileLock(logs / f"{_SIZES}.lock"):
            known = _parse(path.read_text("utf-8")) if path.exists() else {}
            if self._token not in known:
                known = {self._token: self._ask_for_sizes()}
                write_atomically(path, json.dumps(known))
        return known[self._token]

    def _ask_for_sizes(self) -> list[int]:
        try:
            models = self._ask("Info", "models", None, max(self._timeout or 0, _INFO_SECONDS))
            if self._name not in models:
                hint = suggestion(self._name, models) or f"; it has {', '.join(models)}"
                raise SetupError(f"the server has no model {self._name!r}{hint}")
            request = {"name": self._name, "config": self._config}
            return self._ask("InputSizes", "inputSizes", request, self._timeout)
        except TimeoutError:
            raise SetupError(f"the server at {self._url} accepts, but does not answer") from None

    def _send(self, address: str, content: Any, timeout: float | None) -> tuple[int, str]:
        body = content and json.dumps(content).encode()
        request = urllib.request.Request(address, body, {"Content-Type": "application/json"})
        try:
            with urllib.request.urlopen(request, timeout=timeout) as response:
                return response.status, response.read().decode(errors="replace")
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode(errors="replace")
        except urllib.error.URLError as error:
            raise _NoAnswerError(
                f"no UM-Bridge server answers at {self._url}: {error.reason}"
            ) from None
        except (ConnectionError, HTTPException) as error:
            raise _NoAnswerError(f"the server at {self._url} broke off: {error}") from None

    def _ask(self, endpoint: str, key: str, content: Any, timeout: float | None) -> Any:
        """Return one entry of the server's answer."""
        address = f"{self._url}/{endpoint}"
        status, text = self._send(address, content, timeout)
        for pause in _GATEWAY_PAUSES:
            if status in _GATEWAY_ERRORS:
                time.sleep(pause)
                status, text = self._send(address, content, timeout)
        answer = _parse(text)
        if status == 200 and key in answer:
            return answer[key]
        if isinstance(details := answer.get("error"), dict):
            kind = SetupError if status < 500 else ModelError
            raise kind(f"the server reports {details.get('type')}: {details.get('message')}")
        shown = f"HTTP {status}: {' '.join(text.split()):.200}"
        if status in _GATEWAY_ERRORS:
            raise _NoAnswerError(
                f"a gateway error came {len(_GATEWAY_PAUSES) + 1} times from {address} ({shown})"
            )
        if status == 500:
            kind = ModelError if endpoint == "Evaluate" else SetupError
            raise kind(f"the model raised an exception, which the server's own log shows ({shown})")
        raise SetupError(f"{address} is not a UM-Bridge address; check the url's path ({shown})")


def _parse(text: str) -> dict[str, Any]:
    # The Python server writes its output with repr, so a NaN is not even JSON.
    text = re.sub(r"(?<=[\[ ,-])inf\b", "Infinity", re.sub(r"(?<=[\[ ,])nan\b", "NaN", text))
    try:
        answer = json.loads(text)
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}

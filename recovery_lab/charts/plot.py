"""A figure in plotly's schema, as plain dictionaries.

Plotly's own `Figure` copies and checks every value, which takes longer than solving does. The tests do that checking.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson

Trace = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Plot:
    data: list[Trace]
    layout: dict[str, Any]
    frames: list[Trace]

    def to_json(self) -> str:
        """NaN becomes null, which plotly draws as a gap."""
        return orjson.dumps(self, _as_list, orjson.OPT_SERIALIZE_NUMPY).decode()

    def to_dict(self) -> dict[str, Any]:
        """A copy that holds only lists, numbers and text."""
        return orjson.loads(self.to_json())


def _as_list(values: Any) -> Any:
    """For what orjson does not know: a range, a column of a table, or an array with gaps in memory."""
    return np.asarray(values).tolist()

"""How one person's lower back gives step lengths, and its file."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from footfall.errors import InputError

FORMAT = 1
FILE = "step_model.json"
FACTORS = (0.15, 2.5)  # beyond these, what the model was taught from cannot have been right


@dataclass(frozen=True, kw_only=True)
class StepModel:
    """A step is `factor` times as long as `unscaled_m` of `analysis.trunk.lengths`."""

    participant: str
    back_height_m: float
    factor: float | None  # None if the hub that taught it sent no sums
    pendulum_factor: float  # for steps that come without sums
    slowest_m_s: float
    fastest_m_s: float
    taught_by: str
    steps: int
    distance_m: float
    simulated: bool = False

    @classmethod
    def load(cls, path: Path) -> "StepModel":
        try:
            stored = json.loads(path.read_text(encoding="utf-8-sig"))
            if stored["format"] > FORMAT:
                raise InputError(f"{path} is from a later Footfall: upgrade to use it")
            model = cls(**{name: stored[name] for name in cls.__dataclass_fields__.keys() & stored})
            is_plausible = model.is_plausible and isinstance(model.participant, str)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from error
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path} is not a {FILE} from footfall analyze") from error
        if not is_plausible:
            raise InputError(f"{path} holds figures that fit nobody: analyse the visit again")
        return model

    @property
    def is_plausible(self) -> bool:
        factors = [self.pendulum_factor, *([] if self.factor is None else [self.factor])]
        return (
            all(FACTORS[0] <= factor <= FACTORS[1] for factor in factors)
            and 0.3 <= self.back_height_m <= 1.6
            and 0 < self.slowest_m_s <= self.fastest_m_s < math.inf
        )

    def as_stored(self) -> dict[str, Any]:
        return {"format": FORMAT} | asdict(self)

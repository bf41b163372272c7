"""Integrated against sequential design: the decision that the dissertation is about."""

from dataclasses import dataclass
from typing import Any

from clscbench.models.result import Result


@dataclass(frozen=True)
class DesignComparison:
    """Both designs of one model. The similarity ratios are None without site distances."""

    model: str
    integrated: Result
    sequential: Result
    forward_similarity: float | None
    reverse_similarity: float | None

    @property
    def value_of_integration(self) -> float | None:
        """(Z_sequential − Z_integrated) / Z_integrated, equation (2.33)."""
        integrated, sequential = self.integrated.objective, self.sequential.objective
        if integrated is None or sequential is None:
            return None
        return (sequential - integrated) / integrated if integrated else 0.0

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "value_of_integration": self.value_of_integration,
            "forward_similarity": self.forward_similarity,
            "reverse_similarity": self.reverse_similarity,
            "integrated": self.integrated.to_dict(),
            "sequential": self.sequential.to_dict(),
        }

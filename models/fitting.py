"""The training loop that the networks share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch

from recon.arrays import Array
from recon.match.weights import FOLDER, load_weights
from recon.running.resources import bundled

_LEAST_MATRIX = 16  # rows and columns


class Muon(torch.optim.Optimizer):
    """Steps along the orthogonalised momentum. PyTorch's own works in bfloat16, which many processors crawl through."""

    def __init__(self, matrices: list[torch.nn.Parameter], rate: float) -> None:
        super().__init__(matrices, {"lr": rate})

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix)).lerp_(matrix.grad, 0.08)
            direction = _orthogonalised(matrix.grad.lerp(momentum, 0.92))
            matrix.mul_(1 - 0.05 * group["lr"]).sub_(direction, alpha=0.2 * max(matrix.shape) ** 0.5 * group["lr"])


def _orthogonalised(matrix: torch.Tensor) -> torch.Tensor:
    """Roughly, by Newton-Schulz steps."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = matrix / matrix.norm().clamp(min=1e-7)
    for _ in range(4):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix


def fit(name: str, network: torch.nn.Module, loss: Callable[[], torch.Tensor], steps: int, rate: float) -> None:
    """Minimise `loss` of a fresh batch at each step, and save the weights where the product reads them."""
    matrices = [value for value in network.parameters() if min(value.shape) >= _LEAST_MATRIX and value.ndim == 2]
    others = [value for value in network.parameters() if not any(value is matrix for matrix in matrices)]
    optimisers = [
        Muon(matrices, rate),
        torch.optim.AdamW(others, rate, betas=(0.9, 0.98), weight_decay=0.03, fused=True),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(one, lambda step: min((step + 1) / 100, 1.002 - step / steps))
        for one in optimisers
    ]
    recent = []
    for step in range(1, steps + 1):
        value = loss()
        network.zero_grad()
        value.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for stepping in (*optimisers, *schedules):
            stepping.step()
        recent.append(value.item())
        if step % max(1, steps // 10) == 0:
            print(f"{name}: step {step} of {steps}, loss {np.mean(recent):.4f}", flush=True)
            recent.clear()
    save(name, network)


def save(name: str, network: torch.nn.Module) -> None:
    save_arrays(name, {key: tensor.numpy() for key, tensor in network.state_dict().items()})


def save_arrays(name: str, arrays: dict[str, Array]) -> None:
    halves: dict[str, Any] = {key: array.astype(np.float16) for key, array in arrays.items()}
    np.savez_compressed(bundled(f"{FOLDER}/{name}.npz"), **halves)
    load_weights.cache_clear()


def half_precision() -> torch.autocast:
    """Several times faster on processors that have bfloat16 instructions, and slower on the rest."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported())

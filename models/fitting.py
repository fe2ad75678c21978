"""The training loop that the networks share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch

from recon.arrays import Array
from recon.match.weights import FOLDER, load_weights
from recon.resources import bundled

_LEAST_MATRIX = 16  # rows and columns


def fit(name: str, network: torch.nn.Module, loss: Callable[[], torch.Tensor], steps: int, rate: float) -> None:
    """Minimise `loss` of a fresh batch at each step, and save the weights where the product reads them."""
    matrices = [value for value in network.parameters() if min(value.shape) >= _LEAST_MATRIX and value.ndim == 2]
    others = [value for value in network.parameters() if not any(value is matrix for matrix in matrices)]
    optimisers = [
        torch.optim.Muon(matrices, rate, weight_decay=0.05, momentum=0.92, ns_steps=4, adjust_lr_fn="match_rms_adamw"),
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

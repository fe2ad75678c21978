"""The small U-Net that both networks are, how it is fitted, and how it is saved for OpenCV."""

import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import nn
from torch.nn import functional

from models.fitting import Muon, half_precision
from recon.arrays import Array

# From this share of the steps on, batch norm is fixed: a few pictures are a poor guide to all of them.
_SETTLING = 0.85


class Layer(nn.Module):
    """A convolution and its batch norm. The weights are a matrix, as Muon needs them."""

    def __init__(self, inputs: int, outputs: int, kernel: int = 3, stride: int = 1) -> None:
        super().__init__()
        self.kernel, self.stride = kernel, stride
        self.matrix = nn.Parameter(torch.randn(outputs, kernel * kernel * inputs) / (kernel * inputs**0.5))
        self.norm = nn.BatchNorm2d(outputs, momentum=0.01)

    def forward(self, state: torch.Tensor) -> torch.Tensor:
        weight = self.matrix.view(self.matrix.shape[0], self.kernel, self.kernel, -1).permute(0, 3, 1, 2)
        return self.norm(functional.conv2d(state, weight, None, self.stride, (self.kernel - 1) // 2))


class UNet(nn.Module):
    """Each level has half the resolution of the one before, and the first, like the output, half the picture's."""

    def __init__(self, inputs: int, widths: Sequence[int], depths: Sequence[int], outputs: int) -> None:
        super().__init__()
        before = [inputs, *widths]
        self.down = nn.ModuleList(Layer(before[k], width, 3 if k else 4, 2) for k, width in enumerate(widths))
        self.within = nn.ModuleList(
            nn.ModuleList(Layer(width, width) for _ in range(depth))
            for width, depth in zip(widths, depths, strict=True)
        )
        self.narrow = nn.ModuleList(Layer(widths[k + 1], widths[k], 1) for k in range(len(widths) - 1))
        self.up = nn.ModuleList(Layer(width, width) for width in widths[:-1])
        self.exit = nn.Conv2d(widths[0], outputs, 1)

    def forward(self, state: torch.Tensor) -> torch.Tensor:
        levels = []
        for down, within in zip(self.down, self.within, strict=True):
            state = down(state).relu_()
            for layer in within:
                state = layer(state).add_(state).relu_()
            levels.append(state)
        for level, narrow, up in zip(levels[-2::-1], self.narrow[::-1], self.up[::-1], strict=True):
            state = up(functional.interpolate(narrow(state), scale_factor=2.0).add_(level)).relu_()
        return self.exit(state)

    def judge(self, pictures: Sequence[Array]) -> torch.Tensor:
        batch = torch.from_numpy(np.stack(pictures)).contiguous(memory_format=torch.channels_last)
        with half_precision():
            return self(batch).float()


def fit_unet(network: UNet, loss: Callable[[], torch.Tensor], steps: int, path: Path, pace: float) -> None:
    """From nothing at the full `pace` of 1; at a gentler one, from the weights at `path`."""
    further = pace < 1
    if further:
        load_unet(network, path)
    matrices = [value for name, value in network.named_parameters() if name.endswith("matrix")]
    others = [value for name, value in network.named_parameters() if not name.endswith("matrix")]
    optimisers = [
        Muon(matrices, pace * 3e-3),
        torch.optim.AdamW(others, pace * 5e-3, betas=(0.9, 0.98), weight_decay=0.0, fused=True),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(one, lambda step: min((step + 1) / 40, 1, 1.4 * (1 - step / steps) + 0.005))
        for one in optimisers
    ]
    recent, start = [], time.monotonic()
    for step in range(1, steps + 1):
        network.train(step < _SETTLING * steps and not further)
        value = loss()
        network.zero_grad()
        value.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for stepping in (*optimisers, *schedules):
            stepping.step()
        recent.append(value.item())
        if step % max(1, steps // 20) == 0:
            seconds = time.monotonic() - start
            print(f"{path.stem}: step {step} of {steps}, loss {np.mean(recent):.4f}, {seconds:.0f} s", flush=True)
            recent.clear()
            save_unet(network, path)


def save_unet(network: UNet, path: Path) -> None:
    example = torch.zeros(1, network.down[0].matrix.shape[1] // 16, 64, 64)
    free = {"picture": {0: "count", 2: "rows", 3: "columns"}}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # the newer exporter needs a further package
        torch.onnx.export(network, (example,), path, input_names=["picture"], dynamic_axes=free, dynamo=False)


def load_unet(network: UNet, path: Path) -> None:
    graph = onnx.load(path).graph
    stored = {tensor.name: torch.tensor(onnx.numpy_helper.to_array(tensor)) for tensor in graph.initializer}
    for node in graph.node:
        if node.op_type == "BatchNormalization":  # the export has turned each layer's matrix into a kernel
            (convolution,) = (other for other in graph.node if node.input[0] in other.output)
            kernel = stored[convolution.input[1]]
            stored[node.input[1].replace("norm.weight", "matrix")] = kernel.permute(0, 2, 3, 1).flatten(1)
    network.load_state_dict(
        {name: stored[name] if value.ndim else value for name, value in network.state_dict().items()}
    )

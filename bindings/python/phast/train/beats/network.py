"""The beat model's network, as in lib/model/beat_layers.c, and its file."""

import json
from typing import Any

import safetensors.torch
import torch
from torch import Tensor, nn
from torch.nn import functional

import phast

ROWS, PLANES, FRAME_RATE = 96, 2, 50
DILATIONS = (1, 2, 4, 8, 16, 32, 64, 3, 6, 12, 24, 48)
OUTPUTS = 5  # the beat in each half of a frame, the downbeat likewise, and whether there is a pulse
# Classes that are only trained, because they say something in every frame.
PHASES, TEMPI, PLACES = 8, 32, 8


class Layer(nn.Conv2d):
    """A rectified convolution, with a batch norm that the file folds into its weights."""

    def __init__(
        self, inputs: int, outputs: int, kernel: tuple[int, int], dilation: int = 1
    ) -> None:
        stride, padding = (1, kernel[1]), (kernel[0] // 2 * dilation, 0)
        super().__init__(inputs, outputs, kernel, stride, padding, (dilation, 1), bias=False)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.02)

    def forward(self, x: Tensor) -> Tensor:
        """Its output, with one row for each kernel's height of the input's."""
        return functional.relu(self.norm(super().forward(x)))

    def folded(self) -> tuple[Tensor, Tensor]:
        """The weight and bias of the plain convolution that does the same."""
        scale = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        return self.weight * scale[
            :, None, None, None
        ], self.norm.bias - scale * self.norm.running_mean


class BeatNetwork(nn.Module):
    """From [batch, PLANES, frames, ROWS] to logits as [batch, frames, output]."""

    def __init__(self, channels: str) -> None:
        super().__init__()
        self.channels = channels
        fine, coarse, wide = map(int, channels.split(","))
        self.front = nn.Sequential(
            Layer(PLANES, fine, (7, 3)),
            Layer(fine, coarse, (3, 2), 4),
            Layer(coarse, coarse, (3, 4)),
            Layer(coarse, wide, (1, 4)),
        )
        self.dilated = nn.ModuleList(Layer(wide, wide, (5, 1), step) for step in DILATIONS)
        self.mix = nn.ModuleList(nn.Conv2d(wide, wide, 1) for _ in DILATIONS)
        self.last = Layer(wide, wide, (1, 1))
        self.head = nn.Conv2d(wide, OUTPUTS + PHASES + TEMPI + PLACES, 1)
        with torch.no_grad():
            self.head.bias[:OUTPUTS] = torch.tensor([-2.2, -2.2, -3.6, -3.6, 1.0])

    def forward(self, x: Tensor) -> Tensor:
        """The logits."""
        x = self.front(x)
        for dilated, mix in zip(self.dilated, self.mix, strict=True):
            x = x + mix(dilated(x))
        return self.head(self.last(x))[..., 0].mT

    def file(self, history: list[dict[str, Any]]) -> bytes:
        """The model as the library loads it, with the runs that made it."""
        tensors = {}
        for name, layer in self.named_modules():
            if isinstance(layer, nn.Conv2d):
                own = layer.folded() if isinstance(layer, Layer) else (layer.weight, layer.bias)
                for part, tensor in zip(("weight", "bias"), own, strict=True):
                    kept = tensor[:OUTPUTS] if layer is self.head else tensor
                    tensors[f"{name}.{part}"] = kept.detach().float().cpu().contiguous()
        metadata = {
            "format": "phast",
            "format_version": "2",
            "kind": "beat",
            "channels": self.channels,
            "features": "1",
            "training": json.dumps(history),
        }
        return bytes(safetensors.torch.save(tensors, metadata))

    def load(self, model: phast.Model) -> None:
        """Takes a model's weights. They hold until the batch norms first see a batch."""
        if model.kind != "beat":
            raise ValueError(f"a beat model cannot start from a {model.kind} one")
        tensors = safetensors.torch.load(bytes(model))
        with torch.no_grad():
            for name, layer in self.named_modules():
                if isinstance(layer, nn.Conv2d):
                    weight, bias = tensors[f"{name}.weight"], tensors[f"{name}.bias"]
                    layer.weight[: len(weight)] = weight
                    (layer.norm if isinstance(layer, Layer) else layer).bias[: len(bias)] = bias

    def adopt_statistics(self, x: Tensor) -> None:
        """After `load`: makes each batch norm leave a batch like this one as it is."""

        def adopt(norm: nn.BatchNorm2d, inputs: tuple[Tensor]) -> None:
            variance, mean = torch.var_mean(inputs[0], (0, 2, 3))
            norm.running_mean.copy_(mean)
            norm.running_var.copy_(variance)
            norm.weight.copy_((variance + norm.eps).sqrt())
            norm.bias.add_(mean)

        norms = [layer.norm for layer in self.modules() if isinstance(layer, Layer)]
        hooks = [norm.register_forward_pre_hook(adopt) for norm in norms]
        with torch.no_grad():
            self.eval()(x)
        for hook in hooks:
            hook.remove()
        self.train()

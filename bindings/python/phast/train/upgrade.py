"""A network of the second generation that starts with what one of the first has learnt."""

import itertools
from dataclasses import replace

import torch
from torch import Tensor, nn

from .config import Config
from .examples import Batch, Example, unpack
from .network import INPUT_SHIFT, Block, UNet
from .pool import Scenes

FITTING_SCENES = 24
FITTING_SEED = (0, 0, 2)  # training's end in 0, and validation's in 1
RIDGE = 1e-4  # of the mean square of a layer's inputs
LIFTED_SHARE = 0.999  # of a layer's outputs, which are lifted clear of its new rectifier


def _whole_scenes(config: Config, stride: int) -> list[Batch]:
    scenes, batches = Scenes(config, FITTING_SEED), []
    for scene in map(scenes.__getitem__, range(FITTING_SCENES)):
        frames, rows = (n // stride * stride for n in scene.planes.shape[:2])
        whole = Example(scene.planes[None, :frames, :rows], scene.octaves[None, :rows])
        batches.append(unpack(whole, config.generation))
    return batches


def _traffic(network: UNet, layer: nn.Module, batch: Batch) -> tuple[Tensor, Tensor]:
    """What a layer reads and gives."""
    seen: list[tuple[Tensor, Tensor]] = []
    with layer.register_forward_hook(lambda _, given, made: seen.append((given[0], made))):
        network(batch.features, batch.octaves)
    return seen[0]


def _refit(layer: nn.Conv2d, inputs: list[Tensor], outputs: list[Tensor]) -> None:
    """Least squares, for a layer that must give the same from other inputs."""
    size = layer.weight[0].numel() + 1
    gram, moment = torch.zeros(size, size).double(), torch.zeros(size, len(layer.weight)).double()
    for given, wanted in zip(inputs, outputs, strict=True):
        patches = nn.functional.unfold(given, layer.kernel_size, stride=layer.stride)[0]
        patches = torch.cat([patches, torch.ones_like(patches[:1])])
        gram += patches @ patches.T
        moment += patches @ wanted[0].flatten(1).T
    fitted = torch.linalg.solve(gram + RIDGE * gram.diag().mean() * torch.eye(size), moment).T
    layer.weight.copy_(fitted[:, :-1].view_as(layer.weight))
    layer.bias.copy_(fitted[:, -1])


def _lift(outputs: Tensor, bias: Tensor, reader: nn.Conv2d) -> None:
    """Raises a layer's outputs above zero, and has the next layer take that off again."""
    lift = (-outputs.transpose(0, 1).flatten(1)).quantile(LIFTED_SHARE, 1).clamp(min=0)
    bias += lift
    reader.bias -= reader.weight.flatten(1) @ lift.repeat(reader.in_channels // len(lift))


def _widen_head(old: nn.Conv2d, new: nn.Conv2d) -> None:
    """A patch of four by four is four of the old patches, each from its own corner."""
    weight, bias = (k.unflatten(0, (2, 2, 2, 2, -1)).zero_() for k in (new.weight, new.bias))
    for frame, row in itertools.product(range(2), repeat=2):
        corner = weight[frame, :, row, :, :, :, frame : frame + 3, row : row + 3]
        corner.copy_(old.weight.unflatten(0, (2, 2, 1)))
        bias[frame, :, row] = old.bias.view(2, 2, 1)


@torch.no_grad()
def upgrade(old: UNet, new: UNet, config: Config) -> None:
    """Gives `new` most of the mask of `old`, in every plane. Training makes up the rest."""
    kept = {k: v for k, v in old.state_dict().items() if not k.startswith(("stem", "head"))}
    new.load_state_dict(kept, strict=False)
    _widen_head(old.head, new.head)
    before = _whole_scenes(replace(config, generation=1), old.stride)
    after = _whole_scenes(config, new.stride)
    # The second features may have a few more rows at the top.
    inputs = [k.features[..., : j.features.shape[3]] for j, k in zip(before, after, strict=True)]
    padded = [nn.functional.pad(k, (1, 1, 1, 1), value=-INPUT_SHIFT) for k in inputs]
    _refit(new.stem, padded, [_traffic(old, old.stem, batch)[1] for batch in before])

    raw = [_traffic(old, old.attention, batch)[0] for batch in before]
    qkv = [_traffic(old, old.attention.qkv, batch)[1] for batch in before]
    _refit(new.attention.qkv, raw, qkv)
    values = slice(2 * new.channels[-1], None)
    _lift(qkv[0][:, values], new.attention.qkv.bias[values], new.attention.out)
    for name, block in old.named_children():
        if isinstance(block, Block) and block.stack:
            lifted = new.get_submodule(name)
            _lift(_traffic(old, block.squeeze, before[0])[1], lifted.squeeze.bias, lifted.mix)

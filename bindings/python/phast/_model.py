"""A network's weights."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import real, view
from ._calls import create, keep_exception
from ._errors import FormatError
from ._library import Handle, c_text, ffi, lib, text

_BUILT_IN = ("tonal", "harmonic", "rhythm", "beat")


class Model:
    """A network's weights, to pass as `model=`. Immutable, and free to share between threads.

    `source` names a built-in model ("tonal", "harmonic", "rhythm" or "beat"), the path
    of a safetensors file that the trainer exported, or such a file's bytes.
    """

    def __init__(self, source: str | os.PathLike[str] | bytes = "tonal") -> None:
        if isinstance(source, bytes | bytearray | memoryview):
            data = ffi.from_buffer(source)
            self._handle = create("model", lib.phast_model_from_memory, data, len(data))
        elif source in _BUILT_IN:
            self._handle = create("model", lib.phast_model_builtin, os.fsencode(source))
        else:
            self._handle = create("model", lib.phast_model_from_file, c_text(os.fsencode(source)))

    @staticmethod
    def from_tensors(metadata: Mapping[str, Any], tensors: Mapping[str, ArrayLike]) -> Model:
        """Make a model from named arrays, and metadata as `Model.metadata` gives it."""

        def fetch(_: Handle, c_name: Handle, rank: int, c_shape: Handle, values: Handle) -> int:
            name, shape = text(c_name), tuple(c_shape[0:rank])
            if name not in tensors:
                raise FormatError(f"the tensor {name} is missing")
            tensor = real(tensors[name], name)
            if tensor.shape != shape:
                raise FormatError(f"the tensor {name} has shape {tensor.shape}, not {shape}")
            view(None, values, shape, np.float32)[...] = tensor
            return 0

        callback = ffi.callback("phast_tensor_fn", fetch, error=1, onerror=keep_exception)
        described = json.dumps(dict(metadata)).encode()
        model = Model.__new__(Model)
        model._handle = create("model", lib.phast_model_from_tensors, described, callback, ffi.NULL)
        return model

    @property
    def kind(self) -> str:
        """What it draws: "tonal", "harmonic", "rhythm" or "beat"."""
        return text(lib.phast_model_kind(self._handle))

    @property
    def hash(self) -> str:
        """The hash of the weights, which results record as `info.model`."""
        return text(lib.phast_model_hash(self._handle))

    @property
    def metadata(self) -> dict[str, Any]:
        """The network's shape, and how it was trained."""
        return dict(json.loads(text(lib.phast_model_metadata(self._handle))))

    def __bytes__(self) -> bytes:
        """Return the model as a safetensors file."""
        size = ffi.new("size_t *")
        data = lib.phast_model_bytes(self._handle, size)
        return bytes(ffi.buffer(data, size[0]))

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (bytes(self),)

    def __repr__(self) -> str:
        return f"<phast.Model {self.kind} {self.hash[:12]}>"

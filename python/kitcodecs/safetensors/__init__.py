"""Loads and saves `.safetensors.kit` files, with the calls of the safetensors package.

Such a file is a safetensors file in the .kit format, as `kit model.safetensors` writes it. numpy or
torch is imported only when its tensors are asked for.
"""

from ._load import load_file, safe_open
from ._save import save_file

__all__ = ["load_file", "safe_open", "save_file"]

"""Three layers: `reference` stands on `store`, which stands on `base`."""

from core.base import aliases

aliases.install()

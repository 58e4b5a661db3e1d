"""Each algorithm is a pure step for the driver. `catalogue` says which applies where."""

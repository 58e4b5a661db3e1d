"""What both models stand on. Nothing here knows a model."""

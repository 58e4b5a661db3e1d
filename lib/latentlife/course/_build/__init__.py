"""What the `latentlife` command runs. No notebook imports from here."""

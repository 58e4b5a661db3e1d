"""`python -m latentlife` is the `latentlife` command."""

if __name__ == "__main__":
    from latentlife_builder.cli import main

    raise SystemExit(main())

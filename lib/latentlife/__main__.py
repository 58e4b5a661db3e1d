"""`python -m latentlife` is the `latentlife` command."""

if __name__ == "__main__":
    from .course._build.cli import main

    raise SystemExit(main())

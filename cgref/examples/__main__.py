"""`python -m cgref.examples` is `cgref examples`."""

from cgref.examples.catalogue import main

if __name__ == "__main__":
    raise SystemExit(main())

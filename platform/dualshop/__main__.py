"""`python -m dualshop`."""

from dualshop.cli.main import main

if __name__ == "__main__":
    main()

"""`python -m collection` is the `collection` command."""

from collection.cli.main import main

if __name__ == "__main__":
    main()

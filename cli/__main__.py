"""The entry of the `stubborn` command, and of `python -m cli`."""

import sys


def main() -> None:
    """Run the command, unless a file of the user's own hides one of its packages."""
    try:
        import stubborn  # noqa: F401
    except ImportError as error:
        sys.exit(f"Error: {error}")
    from cli import main as command

    command.main()


if __name__ == "__main__":
    main()

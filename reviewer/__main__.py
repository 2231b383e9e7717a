"""`python -m reviewer` is the same as `seizure-reviewer`."""

from reviewer.cli.main import main

if __name__ == "__main__":
    main()

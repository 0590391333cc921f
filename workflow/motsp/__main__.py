"""Where the `motsp` command, and `python -m motsp`, start."""


def run() -> None:
    """Prepare for Ctrl-C and a closing terminal, and only then import the rest."""
    try:
        from motsp.cli.interrupts import guard_process
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    guard_process()

    from motsp.cli.main import main

    main(prog_name="motsp")


if __name__ == "__main__":
    run()

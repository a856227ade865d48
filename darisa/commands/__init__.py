"""The subcommands of `darisa`, one per module, each with `main(arguments)`."""

"""What the subcommands of `divrate` do. Each is imported only when it runs."""

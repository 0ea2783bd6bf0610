"""The subcommands of `bsc`. Each is imported only once it runs, so help is instant."""

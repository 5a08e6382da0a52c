"""What a study keeps on disk: the ledger, and the files derived from it."""

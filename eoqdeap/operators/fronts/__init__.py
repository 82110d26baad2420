"""What searches with several objectives share: ranks, thinning, and the archive."""

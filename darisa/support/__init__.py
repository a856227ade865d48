"""What every layer needs: errors, typed settings, files, digests, credentials and users' code."""

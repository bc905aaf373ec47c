"""What a solve or a relaxation returns, with its certificates."""

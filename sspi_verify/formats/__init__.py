"""Instance files in, results out."""
